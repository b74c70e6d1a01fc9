using DcrCbf.Cli.Output;
using DcrCbf.Dynamics;
using DcrCbf.IO;
using DcrCbf.Scenarios.Toml;
using DcrCbf.Simulation;

namespace DcrCbf.Cli.Reports;

/// <summary>One run as a table, as JSON and as files.</summary>
internal sealed record RunSummary(Scenario Scenario, RunResult Result)
{
    public string Method => Choices.NameOf(Scenario.File.Controller.Method);

    public string Verdict => Wording.Verdict(Result, Scenario.Arm);

    public string Totals =>
        $"Profile {Profile}, method {Method}: mean RMSE {Result.Rmse.Average().Show()}, worst overrun {Result.WorstOverrun.Show()}, {Result.InfeasibleSteps} of {Result.Samples} steps infeasible.";

    private string Profile => Choices.NameOf(Scenario.File.Controller.Profile);

    public static string Clearance(double value) => double.IsFinite(value) ? value.Show() : "no limits";

    public TextTable Table() =>
        new TextTable("Joint", "RMSE", "Violation rate", "Least clearance", "Margin", "Peak speed", "Speed limit").With(
            PerJoint.Of(i =>
                new[]
                {
                    Scenario.Arm.Joints[i].Name,
                    Result.Rmse[i].Show(),
                    $"{Result.ViolationRate[i]:P1}",
                    Clearance(Result.Clearance[i]),
                    ((double)Scenario.Tuning.Settings.Joints[i].Margin).Show(),
                    Result.Extremes.Fastest[i].Show(),
                    Scenario.File.Limits.Velocity[i].Show(),
                }
            )
        );

    /// <param name="more">Keys to add or replace.</param>
    public Dictionary<string, object?> Figures(params (string Key, object? Value)[] more)
    {
        var figures = new Dictionary<string, object?>
        {
            ["passed"] = Result.Passed,
            ["profile"] = Profile,
            ["method"] = Method,
            ["joints"] = Scenario.Arm.Joints.Select(joint => joint.Name),
            ["samples"] = Result.Samples,
            ["rmse"] = Result.Rmse,
            ["mean_rmse"] = Result.Rmse.Average(),
            ["violation_rate"] = Result.ViolationRate,
            ["worst_overrun"] = Result.WorstOverrun,
            ["clearance"] = Result.Clearance,
            ["peak_speed"] = Result.Extremes.Fastest,
            ["infeasible_steps"] = Result.InfeasibleSteps,
            ["fault"] = Result.Fault is { } fault
                ? new
                {
                    Code = (int)fault.Code,
                    Name = fault.Code,
                    Joint = Scenario.Arm.Joints.ElementAtOrDefault(fault.Joint)?.Name,
                    fault.Time,
                }
                : null,
        };
        Array.ForEach(more, entry => figures[entry.Key] = entry.Value);
        return figures;
    }

    /// <summary>Writes the trace and the report, and returns the report's path.</summary>
    /// <param name="where">Says what ran where.</param>
    /// <param name="failure">A reason to fail that the run's figures do not show.</param>
    public string Save(string folder, string where, string? failure = null)
    {
        using (var trace = new OutputFile(Path.Combine(folder, "trace.csv")))
        {
            Result.Trace!.WriteCsv(trace.Text);
            trace.Commit();
        }

        string report = Path.Combine(folder, "report.html");
        new HtmlReport($"{Scenario.Arm.Name}: {Path.GetFileName(Scenario.File.Path)}")
            .Verdict(Result.Passed && failure is null, failure ?? Verdict)
            .Paragraph($"{where} {Totals}")
            .Table(Table())
            .Plots([this])
            .Save(report);
        return report;
    }
}
