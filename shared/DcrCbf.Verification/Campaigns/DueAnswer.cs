using DcrCbf.Dynamics;
using DcrCbf.Node.Settings;
using DcrCbf.Node.Status;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Options;
using DcrCbf.Simulation;
using static DcrCbf.Node.Status.FaultCode;

namespace DcrCbf.Verification.Campaigns;

/// <summary>What docs/faults.md promises for an injected fault.</summary>
/// <param name="Within">From the cause to the node's fault, in s.</param>
/// <param name="Codes">Those that name it rightly; none where any will do.</param>
public sealed record DueAnswer(double Within, params FaultCode[] Codes)
{
    /// <summary>An ODrive or a valve tells of an error only in a message with this period, in s.</summary>
    private const double Heartbeat = 0.1;

    /// <summary>
    /// Null where the node need not notice: the fault is too brief or cannot be seen, or the board is dead.
    /// </summary>
    /// <param name="velocityReading">The struck joint's last.</param>
    public static DueAnswer? For(Scenario scenario, RunSetup run, ScheduledFault fault, double velocityReading)
    {
        ScenarioFile file = scenario.File;
        DueAnswer? due =
            fault.Kind == FaultKind.StaleJoint ? ForFrozenReading(scenario, fault.Joint, velocityReading)
            : ScheduledFault.StrikesJoint(fault.Kind) ? ForJoint(scenario, fault)
            : ForNode(scenario.Firmware.NodeSettings, file.Period, fault.Kind);
        if (due is null || (fault.Kind == FaultKind.StopTimeout && HasLetGo(scenario, run, fault.Time)))
        {
            return null;
        }

        double within = due.Within + (run.Bus == BusModel.Timed ? 0.8 * file.Period : 0);
        if (file.Drives.Answers == Answers.Cyclic && ScheduledFault.StrikesJoint(fault.Kind))
        {
            // The estimate that freezes may be one that no cycle has read yet, so its first reading is no repeat.
            within +=
                fault.Kind == FaultKind.StaleJoint ? file.Period : file.Drives.ODrive.EstimateMilliseconds / 1000.0;
        }

        bool lastsLongEnough = fault.Duration >= within || fault.Kind == FaultKind.DriveReboot;
        return lastsLongEnough ? due with { Within = within } : null;
    }

    /// <summary>From the node's fault until the arm must stand, in s.</summary>
    public static double StopTime(Scenario scenario)
    {
        ScenarioFile file = scenario.File;
        return scenario.Firmware.NodeSettings.StopTimeoutCycles * file.Period
            + file.Brakes.CloseTime
            + file.Drives.Watchdog;
    }

    /// <summary>An arm whose levers were released may stand already, and then its stop cannot time out.</summary>
    private static bool HasLetGo(Scenario scenario, RunSetup run, double time)
    {
        double oldestCommand = time - scenario.Firmware.NodeSettings.HostTimeoutCycles * scenario.File.Period;
        return run.Quantity == Quantity.Velocity && (AreReleased(time) || AreReleased(oldestCommand));

        bool AreReleased(double at) => PerJoint.Indices.All(i => run.Reference.At(i, at).Value == 0);
    }

    private static DueAnswer? ForNode(NodeSettings node, double period, FaultKind kind) =>
        kind switch
        {
            FaultKind.HostLost => new((node.HostTimeoutCycles + 2) * period, HostLost),
            FaultKind.EmergencyStop => new(period, EmergencyStop),
            FaultKind.Overrun => new(2.1 * period, DeadlineMissed),
            FaultKind.Stall => new(3.5 * period, CycleSkipped),
            FaultKind.Overflow => new(3 * period, ReceiveOverflow),
            FaultKind.BusOff => new(period, BusOff),
            FaultKind.ControllerMissing => new(period, CanControllerMissing),
            FaultKind.CablePulled => new(period, NoAcknowledge),
            FaultKind.Exception => new(period, FaultCode.Exception),
            FaultKind.NumericFailure => new(period, NumericFailure),
            FaultKind.OutOfRange => new(period, ReadingOutOfRange),
            FaultKind.Overspeed => new(period, Overspeed),
            FaultKind.MarginUsed => new(period, MarginUsed),
            FaultKind.ObserverDiverged => new(period, ObserverDiverged),
            FaultKind.QpInfeasible => new(period, QpInfeasible),
            FaultKind.StopTimeout => new((node.StopTimeoutCycles + 3) * period, StopTimeout),
            _ => null,
        };

    /// <summary>A drive that drops out jolts the arm, which any monitor may be the first to see.</summary>
    private static DueAnswer? ForJoint(Scenario scenario, ScheduledFault fault)
    {
        ScenarioFile file = scenario.File;
        double period = file.Period;
        double jump = 0.1 * file.Limits.Range(fault.Joint);
        AxisSettings axis = scenario.Firmware.NodeSettings.Axes[fault.Joint];
        bool jumpShows = jump > 2 * axis.PositionJump || !file.Monitored;
        bool jumpIsTravel = !file.Commands.IsTorque && jump > 2 * axis.Travel.Tolerance;
        bool readsCounts = file.Drives.CountStep(fault.Joint) > 0;

        // A CubeMars that is back before it is asked again shows only once it is asked for a torque.
        bool hidesRestart = file.Drives is { UsesMitMode: true, Mit.Dialect: MitDialect.CubeMars };
        DueAnswer? usual = fault.Kind switch
        {
            FaultKind.SilentJoint => new(2.5 * period, SilentJoint, ReadingJump, Overspeed, MarginUsed),
            FaultKind.DriveError => new(Heartbeat + period),
            FaultKind.DriveReboot when hidesRestart && fault.Duration < 2 * period => null,
            FaultKind.DriveReboot => new(fault.Duration < period ? period + fault.Duration : 2.5 * period),
            FaultKind.JumpingReading when jumpShows => new(period, ReadingJump),
            FaultKind.JumpingReading when jumpIsTravel => new(period, ReadingJump, UncommandedMotion),
            FaultKind.NanReading or FaultKind.InfiniteReading or FaultKind.HugeReading when readsCounts => new(
                period,
                ReadingOutOfRange,
                ReadingJump
            ),
            FaultKind.NanReading or FaultKind.InfiniteReading => new(period, NonFiniteReading),
            FaultKind.HugeReading => new(period, ReadingOutOfRange),
            _ => null,
        };
        return file.Drives.Sensors?.Own[fault.Joint] is { } sensor ? ForValve(sensor, period, fault, usual) : usual;
    }

    /// <summary>
    /// A sensor's last reading stands until it is overdue, and may look frozen before that. A valve and a sensor that
    /// are back by then have only paused.
    /// </summary>
    /// <param name="usual">The answer if the joint had a drive.</param>
    private static DueAnswer? ForValve(SensorOptions sensor, double period, ScheduledFault fault, DueAnswer? usual)
    {
        double overdue = 2.5 * period + period * Math.Ceiling(sensor.Age / period - 1e-6);
        var silence = new DueAnswer(overdue, SilentJoint, StaleJoint, UncommandedMotion, Overspeed, MarginUsed);
        return fault.Kind switch
        {
            FaultKind.SilentJoint => silence,
            FaultKind.NanReading or FaultKind.InfiniteReading when sensor.HasErrorCodes => silence,
            FaultKind.DriveReboot => fault.Duration < overdue ? null : silence,
            FaultKind.DriveError => new(Heartbeat + period, DriveError),
            _ => usual is null ? null : usual with { Within = usual.Within + sensor.Interval },
        };
    }

    /// <summary>The slower the joint, the longer its reading has to stand still to be known for frozen.</summary>
    private static DueAnswer? ForFrozenReading(Scenario scenario, int joint, double velocityReading)
    {
        ScenarioFile file = scenario.File;
        AxisSettings axis = scenario.Firmware.NodeSettings.Axes[joint];
        double speed = Math.Abs(velocityReading);
        if (speed * file.Period > 1.1 * axis.FrozenTravel)
        {
            return new(2 * file.Period);
        }

        bool shows =
            speed > 2 * axis.VelocityResolution || (!file.Monitored && speed > 0.01 * file.Limits.Velocity[joint]);
        return shows ? new(Math.Max(22 * file.Period, 2 * axis.DeafTravel / speed + 2 * file.Period)) : null;
    }
}
