using System;
using System.Threading;
using DcrCbf.Generated;
using nanoFramework.Hardware.Esp32;

namespace DcrCbf.Esp32;

/// <summary>
/// Closes the brakes and restarts the board when the cycles stop. The stock images have no watchdog for that, so this
/// is a thread, which nanoCLR lets in after 20 ms even if the main one never yields. It cannot interrupt native code.
/// </summary>
internal sealed class HangGuard
{
    private const int LeastPatienceMicroseconds = 50000;
    private const int PatiencePeriods = 3;
    private const int WatchMilliseconds = 20;
    private const int RestartMilliseconds = 100;

    private readonly Esp32Board board;
    private readonly int patienceMicroseconds;
    private int lastCycleAt;

    public HangGuard(Esp32Board board)
    {
        this.board = board;
        int periods = PatiencePeriods * BoardConfiguration.PeriodMicroseconds;
        patienceMicroseconds = periods > LeastPatienceMicroseconds ? periods : LeastPatienceMicroseconds;
    }

    /// <summary>Nothing else in this firmware sleeps on the timer.</summary>
    public static bool HasRestartedTheBoard => Sleep.GetWakeupCause() == Sleep.WakeupCause.Timer;

    public void Start()
    {
        NoteCycle(board.Microseconds());
        new Thread(Watch) { Priority = ThreadPriority.Highest }.Start();
    }

    public void NoteCycle(int now) => lastCycleAt = now;

    private void Watch()
    {
        while (board.Microseconds() - lastCycleAt <= patienceMicroseconds)
        {
            Thread.Sleep(WatchMilliseconds);
        }

        board.CloseBrakesForGood();

        // Waking from a deep sleep is a reset that leaves its cause behind.
        Sleep.EnableWakeupByTimer(TimeSpan.FromMilliseconds(RestartMilliseconds));
        Sleep.StartDeepSleep();
    }
}
