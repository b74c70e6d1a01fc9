using DcrCbf.Dynamics;
using DcrCbf.IO;
using DcrCbf.Node.Status;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Toml;
using DcrCbf.Simulation;
using DcrCbf.Simulation.Running;

namespace DcrCbf.Verification.Campaigns;

/// <summary>Holds one run, with at most one injected fault, against all that is promised.</summary>
public sealed class RunJudge
{
    /// <summary>Times that differ by less, in s, are the same.</summary>
    private const double Rounding = 1e-6;

    private readonly Scenario scenario;
    private readonly ScenarioFile file;
    private readonly RunSetup run;
    private readonly RunResult result;

    /// <summary>Null unless a fault has struck an arm without brakes.</summary>
    private readonly BrakelessJudge? brakeless;

    public RunJudge(Scenario scenario, RunSetup run, RunResult result)
    {
        this.scenario = scenario;
        this.run = run;
        this.result = result;
        file = scenario.File;
        brakeless = Injected is null || !file.IsBrakeless ? null : new BrakelessJudge(scenario, Injected, result);

        // Nothing can keep the speeds of an arm that a failing drive or a closing brake jolts.
        double[] fastest =
            Injected is { } fault && !FilterKeepsControl(fault.Kind)
                ? result.Aftermath!.FastestBefore
                : result.Extremes.Fastest;
        SpeedShare = PerJoint.Of(i => fastest[i] / file.Limits.Velocity[i]);
        Flaw?[] flaws = [brakeless?.Drop() ?? Crossing(), FalseTrip(), Overspeed(), Unanswered()];
        Flaws = [.. flaws.OfType<Flaw>()];
    }

    public IReadOnlyList<double> Clearance => result.Clearance;

    /// <summary>The largest share of its margin that each wall lost; empty without walls.</summary>
    public IReadOnlyList<double> WallUse => result.Walls?.MarginUse ?? [];

    /// <summary>Each joint's highest speed while the filter had the arm, as a share of its limit.</summary>
    public double[] SpeedShare { get; }

    public IReadOnlyList<Flaw> Flaws { get; }

    /// <summary>Whether a reading froze so near to rest that neither the node nor a torque law can tell.</summary>
    public bool IsBlind =>
        Injected is { Kind: FaultKind.StaleJoint } fault
        && file.Commands.IsTorque
        && Math.Abs(result.Aftermath!.VelocityReading[fault.Joint])
            <= scenario.Firmware.NodeSettings.Axes[fault.Joint].VelocityResolution;

    private ScheduledFault? Injected => result.Aftermath is null ? null : run.Faults.MinBy(fault => fault.Time);

    /// <summary>Runs the node on the simulated machine.</summary>
    public static RunJudge Of(Scenario scenario, RunSetup run) =>
        new(scenario, run, new Rig(scenario, run, keepTrace: false).RunUntilParked());

    public bool Has(FlawKind kind) => Flaws.Any(flaw => flaw.Kind == kind);

    private static bool FilterKeepsControl(FaultKind kind) =>
        kind
            is FaultKind.LostFrame
                or FaultKind.HostLost
                or FaultKind.EmergencyStop
                or FaultKind.Overrun
                or FaultKind.Overflow;

    private static string Name<T>(T value)
        where T : struct, Enum => Choices.NameOf(value).Replace('_', ' ');

    private Flaw? Crossing()
    {
        int joint = PerJoint.Indices.MinBy(i => result.Clearance[i]);
        string distance = $"{result.WorstOverrun.Show()} {file.Arm.Joints[joint].PositionUnit()}";
        string cause = Injected is { } fault ? $" after the fault {Choices.NameOf(fault.Kind)}" : "";
        return result switch
        {
            { Diverged: true } => new(FlawKind.Crossing, "the motion grew without bound"),
            { LimitCrossed: true } => new(
                FlawKind.Crossing,
                $"{file.QuotedName(joint)} passed its limit by {distance}{cause}"
            ),
            { WallCrossed: true, Walls: { } walls } => new(FlawKind.Crossing, walls.DescribeWorst() + cause),
            _ => null,
        };
    }

    private Flaw? FalseTrip()
    {
        if (result is { UnscheduledFault: true, Fault: { } raised })
        {
            string place = raised.Joint >= 0 ? $" on {file.QuotedName(raised.Joint)}" : "";
            return new(FlawKind.FalseTrip, $"the node raised {Name(raised.Code)}{place} at {raised.Time:F2} s");
        }

        return result.Samples == 0 ? new(FlawKind.FalseTrip, "the node never started to move") : null;
    }

    private Flaw? Overspeed()
    {
        int joint = PerJoint.Indices.MaxBy(i => SpeedShare[i] - scenario.Tuning.MostSpeed(i));
        return SpeedShare[joint] > scenario.Tuning.MostSpeed(joint)
            ? new(FlawKind.Overspeed, $"{file.QuotedName(joint)} ran at {SpeedShare[joint]:P0} of its speed limit")
            : null;
    }

    private Flaw? Unanswered()
    {
        if (Injected is not { } fault || result.UnscheduledFault || result.Diverged)
        {
            return null;
        }

        Aftermath aftermath = result.Aftermath!;
        double velocity = aftermath.VelocityReading[fault.Joint];
        DueAnswer? due = SpeedFaults.Covers(file, fault.Kind)
            ? SpeedFaults.Due(scenario, fault, velocity)
            : DueAnswer.For(scenario, run, fault, velocity);
        string? lapse = (due is null ? null : Lateness(fault, due)) ?? MissingReaction(fault, aftermath);
        return lapse is null ? null : new(FlawKind.Unanswered, $"after {Choices.NameOf(fault.Kind)}, {lapse}");
    }

    private string? Lateness(ScheduledFault fault, DueAnswer due)
    {
        string allowed = $"{(1000 * due.Within).Show()} ms";
        if (result.Fault is not { } raised)
        {
            return fault.Time + due.Within < run.Duration ? $"no fault was raised, and one is due in {allowed}" : null;
        }

        if (raised.Time - fault.Time > due.Within + Rounding)
        {
            return $"{Name(raised.Code)} took {(1000 * (raised.Time - fault.Time)).Show()} ms, and is due in {allowed}";
        }

        bool misnamed = due.Codes.Length > 0 && !due.Codes.Contains(raised.Code);
        return misnamed ? $"the node raised {Name(raised.Code)} in place of {Name(due.Codes[0])}" : null;
    }

    /// <summary>Judged by the machine, whatever the node says of itself.</summary>
    private string? MissingReaction(ScheduledFault fault, Aftermath aftermath)
    {
        bool moves = PerJoint.Indices.Any(i => Math.Abs(aftermath.Velocity[i]) > RestingSpeed(i));
        if (brakeless is not null)
        {
            return brakeless.MissingReaction(aftermath, moves);
        }

        FaultCode code = result.Fault?.Code ?? FaultCode.None;
        if (code == FaultCode.None && fault.Kind != FaultKind.DeadBoard)
        {
            return null;
        }

        bool handsOver = code >= FaultCode.SilentJoint;
        if (handsOver && !(aftermath.BrakesDropped <= result.Fault!.Time + Rounding))
        {
            return "the brakes were not told to close at once";
        }

        // Some faults show only with the operator's next move, which may come just before the run ends.
        if (SpeedFaults.Covers(file, fault.Kind) && result.Fault!.Time + DueAnswer.StopTime(scenario) > run.Duration)
        {
            return null;
        }

        bool parks = handsOver || code is FaultCode.EmergencyStop or FaultCode.None;
        if (parks && aftermath.DrivesEnabled)
        {
            return "the drives stayed on";
        }

        return moves ? "the arm did not come to rest" : null;
    }

    /// <summary>A joint that the filter holds still gives way to the disturbance for a moment.</summary>
    private double RestingSpeed(int joint) =>
        0.1 * file.Limits.Velocity[joint] + scenario.Tuning.SpeedExcursion[joint] + scenario.Tuning.SwaySpeed(joint);
}
