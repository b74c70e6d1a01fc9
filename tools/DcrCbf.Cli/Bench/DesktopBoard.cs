using System.Diagnostics;
using DcrCbf.Cli.Can;
using DcrCbf.Node;
using DcrCbf.Node.Hardware;
using DcrCbf.Physics;
using DcrCbf.Simulation;
using DcrCbf.Simulation.Bus;

namespace DcrCbf.Cli.Bench;

/// <summary>This computer and its CAN adapter as a board, without an emergency stop or a brake output.</summary>
internal sealed class DesktopBoard : IDesktopNode, IBoard, ICanPort
{
    /// <summary>A wait between cycles ends this much early, so that the next one is not late.</summary>
    private const int EarlyMicroseconds = 100;

    /// <summary>
    /// An empty poll takes about as long as on the board, or the firmware's bound on polls would end a wait before its
    /// timeout.
    /// </summary>
    private static readonly TimeSpan Poll = TimeSpan.FromMicroseconds(50);

    private static readonly TimeSpan Idle = TimeSpan.FromMilliseconds(100);

    private readonly CanAdapter adapter;
    private readonly bool lockStep;
    private readonly Pacer pacer;
    private readonly Stopwatch clock = new();
    private readonly Queue<BusFrame> inbox = [];
    private long tick = -1;
    private bool unflushed;

    public DesktopBoard(Scenario scenario, CanAdapter adapter, bool lockStep)
    {
        this.adapter = adapter;
        this.lockStep = lockStep;
        Node = scenario.Firmware.CreateNode(this, this);
        pacer = new Pacer(scenario.Firmware.NodeSettings.PeriodMicroseconds, 0);
    }

    public ControllerNode Node { get; }

    public bool LimitCrossed => false;

    public bool Step()
    {
        if (lockStep)
        {
            return StepInLock();
        }

        clock.Start();
        if (pacer.Due(Microseconds()))
        {
            Node.Cycle();
        }
        else
        {
            // Waiting here, outside the firmware, lets a lost adapter end the command with its own message.
            int wait = Math.Max(0, pacer.Remaining(Microseconds()) - EarlyMicroseconds);
            Keep(adapter.Receive(TimeSpan.FromMicroseconds(wait)));
            while (inbox.Count > 0)
            {
                Node.Listen();
            }
        }

        return true;
    }

    public int Microseconds() =>
        (int)(lockStep ? tick / Clock.Microsecond : clock.Elapsed.Ticks / TimeSpan.TicksPerMicrosecond);

    public bool EmergencyStopPressed() => false;

    public void ReleaseBrakes(bool release)
    {
        // The status frame tells hil.
    }

    public CanHealth Check() => CanHealth.Good;

    public void Send(int id, int length, int low, int high)
    {
        adapter.Send(BusFrame.Of(id, length, low, high));
        unflushed = true;
    }

    public bool Receive(CanFrame frame)
    {
        if (inbox.Count == 0 && !lockStep)
        {
            Keep(adapter.Receive(Poll));
        }
        else if (inbox.Count == 0 && unflushed)
        {
            Flush();
        }

        bool any = inbox.TryDequeue(out BusFrame next);
        next.CopyTo(frame);
        return any;
    }

    private bool StepInLock()
    {
        BusFrame? frame = adapter.Receive(Idle);
        if (frame is { } mark && mark.Is(LockStep.Tick) && (long)mark.Data > tick)
        {
            tick = (long)mark.Data;
            unflushed = false;
            Node.Cycle();
            adapter.Send(LockStep.Frame(LockStep.Done));
        }

        Keep(frame);
        return frame?.Is(LockStep.End) != true;
    }

    private void Flush()
    {
        unflushed = false;
        adapter.Send(LockStep.Frame(LockStep.Flush));
        while (adapter.Receive(LockStep.Patience) is { } frame && !frame.Is(LockStep.Flushed))
        {
            Keep(frame);
        }
    }

    private void Keep(BusFrame? frame)
    {
        if (frame is { SuitsFirmware: true } wanted && !LockStep.Owns(wanted))
        {
            inbox.Enqueue(wanted);
        }
    }
}
