using DcrCbf.Control;
using DcrCbf.Dynamics;
using DcrCbf.Robots;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Options;
using DcrCbf.Simulation.Running;

namespace DcrCbf.Cli.Reports;

/// <summary>The charts of some runs, one for each joint. The last run supplies the limits and the reference.</summary>
internal sealed class RunPlots(RunSummary[] runs)
{
    /// <summary>
    /// A limit is drawn only where the signal reaches this share of it, or it would flatten the curve.
    /// </summary>
    private const double NearShare = 0.3;

    private readonly RunSummary last = runs[^1];

    private IReadOnlyList<ArmJoint> Joints => last.Scenario.Arm.Joints;

    private JointLimits Limits => last.Scenario.File.Limits;

    public IEnumerable<Chart> Positions() => PerJoint.Of(Position);

    public IEnumerable<Chart> Distances() => PerJoint.Indices.Where(i => !Limits.IsEndless(i)).Select(Distance);

    public IEnumerable<Chart> Speeds() =>
        PerJoint.Of(i => Bounded(i, Signal.Velocity, Limits.Velocity[i], SpeedUnit(i)));

    public (string Heading, Chart[] Charts) Commands() =>
        last.Scenario.File.Commands.Kind switch
        {
            DriveCommand.Valve => (
                "Valve commands",
                PerJoint.Of(i => Bounded(i, Signal.Torque, 1, "share of the spool's travel"))
            ),
            DriveCommand.Speed => (
                "Speed commands",
                PerJoint.Of(i => Bounded(i, Signal.Torque, Limits.Velocity[i], SpeedUnit(i)))
            ),
            _ => ("Torques", PerJoint.Of(i => Bounded(i, Signal.Torque, Limits.Effort[i], Joints[i].TorqueUnit()))),
        };

    /// <summary>Where the drives take a speed, the estimate is a speed too, and no match for a torque.</summary>
    public (string Heading, Chart[] Charts) Estimates() =>
        last.Scenario.File.Commands.IsTorque
            ? ("Disturbance against estimate", PerJoint.Of(Disturbance))
            : ("Estimated speed beyond the command", PerJoint.Of(i => Estimate(i, SpeedUnit(i))));

    private string SpeedUnit(int joint) => $"{Joints[joint].PositionUnit()}/s";

    private Chart Position(int i)
    {
        Chart chart = OverTime(i, Joints[i].PositionUnit());
        chart.Levels("limits", Colours.Limit, [Limits.Lower[i], Limits.Upper[i]]);
        if (last.Scenario.File.Run.Quantity == Quantity.Position)
        {
            chart.Line(
                "reference",
                Colours.Faint,
                last.Trace.Series(Signal.Target, i),
                last.Trace.Period,
                dashed: true
            );
        }

        return WithRuns(chart, trace => trace.Series(Signal.Position, i));
    }

    /// <summary>The distance to the nearer limit, magnified so that a margin shows.</summary>
    private Chart Distance(int i)
    {
        double margin = last.Scenario.Tuning.Settings.Joints[i].Margin;
        double least = Math.Min(0, runs.Min(run => run.Result.Clearance[i]));
        double span = Math.Max(3 * margin, 0.02) - least;
        Chart chart = OverTime(i, $"{Joints[i].PositionUnit()} to the nearer limit");
        chart.Levels("limit", Colours.Limit, [0]).Levels("margin", Colours.Faint, [margin]);
        WithRuns(chart, trace => [.. trace.Series(Signal.Position, i).Select(q => Limits.Clearance(i, q))]);
        return chart.Between(least - 0.1 * span, least + span);
    }

    private Chart Estimate(int i, string unit) =>
        OverTime(i, unit)
            .Line($"estimate ({last.Method})", Colours.Blue, last.Trace.Series(Signal.Estimate, i), last.Trace.Period);

    private Chart Disturbance(int i) =>
        Estimate(i, Joints[i].TorqueUnit())
            .Line(
                "disturbance",
                Colours.Ink,
                last.Trace.Series(Signal.Disturbance, i),
                last.Trace.Period,
                dashed: true
            );

    private Chart Bounded(int i, Signal signal, double limit, string unit)
    {
        Chart chart = OverTime(i, unit);
        if (runs.Any(run => run.Trace.Series(signal, i).Max(Math.Abs) > NearShare * limit))
        {
            chart.Levels("limits", Colours.Limit, [-limit, limit]);
        }

        return WithRuns(chart, trace => trace.Series(signal, i));
    }

    private Chart OverTime(int joint, string unit) => new($"{Joints[joint].Name}, {unit}", "time, s");

    private Chart WithRuns(Chart chart, Func<Trace, double[]> series)
    {
        foreach (RunSummary run in runs)
        {
            chart.Line(
                run.Method,
                Colours.Of(run.Scenario.File.Controller.Method),
                series(run.Trace),
                run.Trace.Period
            );
        }

        return chart;
    }
}
