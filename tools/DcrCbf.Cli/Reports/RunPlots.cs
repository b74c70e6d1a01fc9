using DcrCbf.Control;
using DcrCbf.Dynamics;
using DcrCbf.Robots;
using DcrCbf.Scenarios;
using DcrCbf.Simulation;
using DcrCbf.Simulation.Running;
using DcrCbf.Verification.Campaigns;

namespace DcrCbf.Cli.Reports;

/// <summary>The charts of a report, one for each joint.</summary>
internal static class RunPlots
{
    private const string Limit = "#C62828",
        Faint = "#8A94A3",
        Blue = "#0072B2",
        Time = "time, s";

    public static IEnumerable<Chart> Positions(RunSummary[] runs) =>
        PerJoint.Of(i =>
        {
            (ScenarioFile file, Trace trace) = (runs[^1].Scenario.File, runs[^1].Result.Trace!);
            Chart chart = new Chart(Title(file, i, file.Arm.Joints[i].PositionUnit()), Time).Levels(
                "limits",
                Limit,
                [file.Limits.Lower[i], file.Limits.Upper[i]]
            );
            return Lines(
                file.Run.Quantity == Quantity.Position
                    ? chart.Line("reference", Faint, trace.Series(Signal.Target, i), trace.Period, dashed: true)
                    : chart,
                runs,
                run => run.Series(Signal.Position, i)
            );
        });

    /// <summary>The distance to the nearer limit, magnified so that a margin shows.</summary>
    public static IEnumerable<Chart> Distances(RunSummary[] runs)
    {
        ScenarioFile file = runs[^1].Scenario.File;
        return PerJoint
            .Indices.Where(i => !file.Limits.IsEndless(i))
            .Select(i =>
            {
                double margin = runs[^1].Scenario.Tuning.Settings.Joints[i].Margin,
                    least = Math.Min(0, runs.Min(run => run.Result.Clearance[i])),
                    span = Math.Max(3 * margin, 0.02) - least;
                Chart chart = new Chart(
                    Title(file, i, $"{file.Arm.Joints[i].PositionUnit()} to the nearer limit"),
                    Time
                )
                    .Levels("limit", Limit, [0])
                    .Levels("margin", Faint, [margin]);
                return Lines(chart, runs, run =>
                        [
                            .. run.Series(Signal.Position, i)
                                .Select(q => Math.Min(q - file.Limits.Lower[i], file.Limits.Upper[i] - q)),
                        ]
                    )
                    .Between(least - 0.1 * span, least + span);
            });
    }

    public static IEnumerable<Chart> Speeds(RunSummary[] runs) =>
        Bounded(runs, Signal.Velocity, runs[^1].Scenario.File.Limits.Velocity, joint => $"{joint.PositionUnit()}/s");

    public static IEnumerable<Chart> Torques(RunSummary[] runs) =>
        Bounded(runs, Signal.Torque, runs[^1].Scenario.File.Limits.Effort, joint => joint.TorqueUnit());

    public static IEnumerable<Chart> Disturbances(RunSummary run) =>
        PerJoint.Of(i =>
        {
            Trace trace = run.Result.Trace!;
            return new Chart(Title(run.Scenario.File, i, run.Scenario.Arm.Joints[i].TorqueUnit()), Time)
                .Line($"estimate ({run.Method})", Blue, trace.Series(Signal.Estimate, i), trace.Period)
                .Line("disturbance", "#1C2430", trace.Series(Signal.Disturbance, i), trace.Period, dashed: true);
        });

    public static IEnumerable<Chart> Clearances(Scenario scenario, Campaign campaign) =>
        PerJoint
            .Indices.Where(i => !scenario.File.Limits.IsEndless(i))
            .Select(i =>
                new Chart(
                    Title(scenario.File, i, "runs"),
                    $"clearance, {scenario.Arm.Joints[i].PositionUnit()}; the outer bars hold all beyond them"
                )
                    .Bars(
                        Blue,
                        Campaign.LeastShare * campaign.Margin(i),
                        (Campaign.MostShare - Campaign.LeastShare) * campaign.Margin(i) / Campaign.Bins,
                        campaign.Histogram[i].Select(count => (double)count)
                    )
                    .Levels("limit", Limit, [0], vertical: true)
                    .Levels("margin", Faint, [campaign.Margin(i)], vertical: true)
            );

    /// <summary>A limit is drawn only where the signal comes near it, or it would flatten the curve.</summary>
    private static Chart[] Bounded(RunSummary[] runs, Signal signal, double[] limits, Func<ArmJoint, string> unit) =>
        PerJoint.Of(i =>
        {
            ScenarioFile file = runs[^1].Scenario.File;
            bool near = runs.Any(run => run.Result.Trace!.Series(signal, i).Max(Math.Abs) > 0.3 * limits[i]);
            return Lines(
                new Chart(Title(file, i, unit(file.Arm.Joints[i])), Time).Levels(
                    "limits",
                    Limit,
                    near ? [-limits[i], limits[i]] : []
                ),
                runs,
                trace => trace.Series(signal, i)
            );
        });

    private static Chart Lines(Chart chart, RunSummary[] runs, Func<Trace, double[]> series) =>
        runs.Aggregate(chart, (drawn, run) => drawn.Line(
                run.Method,
                run.Scenario.File.Controller.Method switch
                {
                    BarrierMethod.Standard => "#E69F00",
                    BarrierMethod.Robust => "#009E73",
                    _ => Blue,
                },
                series(run.Result.Trace!),
                run.Result.Trace!.Period
            ));

    private static string Title(ScenarioFile file, int joint, string unit) => $"{file.Arm.Joints[joint].Name}, {unit}";
}
