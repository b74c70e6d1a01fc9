using DcrCbf.Control;
using DcrCbf.Robots;
using DcrCbf.Scenarios.Options;
using DcrCbf.Scenarios.Toml;

namespace DcrCbf.Scenarios;

/// <summary>What can be made to go wrong.</summary>
public enum FaultKind
{
    LostFrame,
    SilentJoint,
    StaleJoint,
    NanReading,
    InfiniteReading,
    HugeReading,
    JumpingReading,
    DriveError,
    DriveReboot,
    HostLost,
    EmergencyStop,
    Overrun,
    Stall,
    Overflow,
    BusOff,
    ControllerMissing,
    CablePulled,
    Exception,
    DeadBoard,
    NumericFailure,

    // Proof tests. The true causes would wreck the run, so a monitor's threshold is moved to where the machine is.
    OutOfRange,
    Overspeed,
    MarginUsed,
    ObserverDiverged,
    QpInfeasible,
    StopTimeout,

    // Of one joint that takes a speed.
    StuckSpool,
    WrongWay,
}

/// <summary>One [[fault]] table. Times are in s from the first control step.</summary>
public sealed record ScheduledFault(FaultKind Kind, double Time, int Joint, double Duration)
{
    /// <summary>In s.</summary>
    private const double UsualRebootTime = 0.5;

    /// <summary>Whether the node is right to raise a fault over it. It has to ride out one lost frame.</summary>
    public bool WarrantsFault => Kind != FaultKind.LostFrame;

    /// <summary>Whether a kind takes a duration. Without one, all but a reboot last to the end of the run.</summary>
    public static bool Lasts(FaultKind kind) =>
        kind
            is not (
                FaultKind.LostFrame
                or FaultKind.DriveError
                or FaultKind.Overrun
                or FaultKind.Stall
                or >= FaultKind.DeadBoard
            );

    public static bool StrikesJoint(FaultKind kind) => kind is <= FaultKind.DriveReboot or >= FaultKind.StuckSpool;

    /// <summary>A law for speeds has no model and no QP that could fail.</summary>
    public static bool CanStrike(FaultKind kind, DriveCommand command) =>
        kind switch
        {
            FaultKind.StuckSpool => command == DriveCommand.Valve,
            FaultKind.WrongWay => command != DriveCommand.Torque,
            FaultKind.NumericFailure or FaultKind.ObserverDiverged or FaultKind.QpInfeasible => command
                == DriveCommand.Torque,
            _ => true,
        };

    public static bool StrikesFirmware(FaultKind kind) =>
        kind is FaultKind.Exception or (>= FaultKind.NumericFailure and <= FaultKind.StopTimeout);

    public static ScheduledFault Read(Section section, Arm arm)
    {
        FaultKind kind = section.Choice<FaultKind>("kind") ?? throw section.Missing("kind");
        int joint = StrikesJoint(kind) ? JointKey.Read(section, arm) : 0;
        double? duration = Lasts(kind) ? section.Number("duration", Bounds.Time) : null;
        double usualDuration = kind == FaultKind.DriveReboot ? UsualRebootTime : Bounds.Time.Most;
        double time = section.Number("time", Bounds.Time) ?? throw section.Missing("time");
        section.RefuseUnused(kind);
        return new ScheduledFault(kind, time, joint, duration ?? usualDuration);
    }
}
