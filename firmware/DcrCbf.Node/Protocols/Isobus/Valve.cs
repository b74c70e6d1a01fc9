using System.Runtime.CompilerServices;
using DcrCbf.Node.Drives;
using DcrCbf.Node.Hardware;
using DcrCbf.Node.Sensors;
using DcrCbf.Node.Settings;
using DcrCbf.Node.Status;
using static DcrCbf.Node.Protocols.Isobus.Iso11783;

namespace DcrCbf.Node.Protocols.Isobus;

/// <summary>An auxiliary valve, with the sensors of its joint. In each cycle it gets a flow, or is told to block.</summary>
internal sealed class Valve : Drive
{
    /// <summary>A valve that has not reported for this many of its intervals is silent.</summary>
    public const int SilentIntervals = 3;

    private const int NoReport = -1;

    private readonly AddressClaim claim;
    private readonly JointAngle angle;
    private readonly SpoolMap spool;
    private readonly int number;
    private readonly bool extendsUpward;
    private readonly int reportCycles;

    private int reportedState = NoReport;
    private int cyclesSinceReport;

    public Valve(
        ICanPort port,
        int reportId,
        NodeSettings node,
        AxisSettings axis,
        AddressClaim claim,
        JointAngle angle
    )
        : base(port, reportId)
    {
        this.claim = claim;
        this.angle = angle;
        spool = new SpoolMap(axis.Valve);
        number = axis.NodeId;
        extendsUpward = axis.GearRatio > 0f;
        reportCycles = (1000 * ReportMilliseconds + node.PeriodMicroseconds - 1) / node.PeriodMicroseconds;
    }

    /// <summary>Nothing is asked: the sensors have been heard by now.</summary>
    public override bool Request()
    {
        if (angle.IsKnown)
        {
            KeepReading(angle.Read(), 0f);
        }

        return false;
    }

    public override void FollowUp()
    {
        cyclesSinceReport++;
        if (Phase != DrivePhase.On || cyclesSinceReport > reportCycles + 1 || claim.IsLost)
        {
            Attend();
        }
    }

    public override void SendCommand(float command)
    {
        if (command == 0f)
        {
            SendStop();
            return;
        }

        int state = (command > 0f) == extendsUpward ? Extend : Retract;
        Send(CommandWord(state, spool.Flow(command, Position)));
    }

    public override void KeepAlive()
    {
        if (Phase == DrivePhase.On)
        {
            SendStop();
        }
    }

    public override void Restart()
    {
        Phase = DrivePhase.Starting;
        reportedState = NoReport;
        claim.Restart();
    }

    public override void Enable() => Phase = DrivePhase.Enabling;

    [MethodImpl(MethodImplOptions.NoInlining)]
    public override void SendStop() => Send(CommandWord(Blocked, 0));

    public override bool IsReading(CanFrame frame) => false;

    public override void TakeReading(int low, int high)
    {
        // A valve sends none.
    }

    public override void TakeMessage(CanFrame frame)
    {
        if (frame.Length != 8)
        {
            return;
        }

        cyclesSinceReport = 0;
        reportedState = StateOf(frame.Low);
        if (Phase == DrivePhase.On && reportedState > Retract)
        {
            fault = FaultCode.DriveError;
        }
        else if (Phase == DrivePhase.Stopping && reportedState == Blocked)
        {
            Phase = DrivePhase.Off;
        }
    }

    /// <summary>For a valve that is not on, or not in order.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Attend()
    {
        if (claim.IsLost)
        {
            fault = FaultCode.DriveSetup;
        }
        else if (claim.MaySend)
        {
            WatchReports();
            AdvancePhase();
        }

        if (Phase != DrivePhase.On)
        {
            SendStop();
        }
    }

    /// <summary>Valves that report in a burst overflow an MCP2515, so a late one is asked, in a cycle of its own.</summary>
    private void WatchReports()
    {
        if (cyclesSinceReport > SilentIntervals * reportCycles)
        {
            cyclesSinceReport = 0;
            reportedState = NoReport;
            fault = Phase == DrivePhase.On ? FaultCode.HeartbeatLost : fault;
        }
        else if (cyclesSinceReport > reportCycles + 1 && (cyclesSinceReport & 3) == (number & 3))
        {
            Port.Send(Id(NetworkPriority, Iso11783.Request + Everyone, claim.Address), 3, EstimatedFlow + number, 0);
        }
    }

    private void AdvancePhase()
    {
        if (Phase == DrivePhase.Starting && reportedState != NoReport && Answered)
        {
            Phase = DrivePhase.Off;
        }
        else if (Phase == DrivePhase.Enabling && reportedState == Blocked)
        {
            Phase = DrivePhase.On;
        }
    }

    private void Send(int word)
    {
        if (claim.MaySend)
        {
            Port.Send(Id(ControlPriority, ValveCommand + number, claim.Address), 8, word, Reserved);
        }
    }
}
