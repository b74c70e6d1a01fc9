using System;
using System.Threading;
using DcrCbf.Native.Interop;
using DcrCbf.Node.Status;

namespace DcrCbf.Native.Application;

/// <summary>
/// Shows the native cycle's state on the LED and in the debug output. Nothing here can delay the cycle, so it may
/// allocate.
/// </summary>
internal sealed class Watch
{
    private const int BlinkMilliseconds = 20;

    private int microseconds;
    private int cycles = -1;
    private string reported;

    private static NodeState State => (NodeState)NativeCycle.State();

    /// <summary>Prints a line whenever something has changed.</summary>
    public void Report()
    {
        int cyclesNow = Count(Counter.Cycles);
        string line =
            (cyclesNow == cycles ? "The cycles have stopped in state " : "State ") + (int)State + ". " + Bus();
        cycles = cyclesNow;
        if (line != reported)
        {
            Console.WriteLine(line);
            reported = line;
        }
    }

    public void BlinkForASecond()
    {
        for (int milliseconds = 0; milliseconds < 1000; milliseconds += BlinkMilliseconds)
        {
            NativeCycle.ShowStatus(Blink.IsLit(State, microseconds));
            Thread.Sleep(BlinkMilliseconds);
            microseconds += 1000 * BlinkMilliseconds;
        }
    }

    private static int Count(Counter counter) => NativeCycle.Count((int)counter);

    private static string Bus() =>
        $"CAN: {Count(Counter.BusOffs)} bus-offs, {Count(Counter.LostFrames)} lost frames, "
        + $"{Count(Counter.BusErrors)} bus errors, {Count(Counter.SendFailures)} send failures; error counters "
        + $"{Count(Counter.TransmitErrorCounter)} and {Count(Counter.ReceiveErrorCounter)}.";
}
