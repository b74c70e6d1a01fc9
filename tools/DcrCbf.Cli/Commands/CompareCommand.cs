using DcrCbf.Cli.Output;
using DcrCbf.Cli.Reports;
using DcrCbf.Control;
using DcrCbf.Dynamics;
using DcrCbf.IO;
using DcrCbf.Robots;
using DcrCbf.Scenarios;
using DcrCbf.Simulation;

namespace DcrCbf.Cli.Commands;

internal sealed class CompareCommand : ToolCommand<CompareCommand.Options>
{
    private static readonly BarrierMethod[] Methods = [BarrierMethod.Standard, BarrierMethod.Robust, BarrierMethod.Dcr];

    protected override bool Run(Options options, CancellationToken stop)
    {
        Scenario scenario = Load(options.Scenario, options.Profile);
        RunSummary[] runs = [.. Methods.Select(method => Simulate(scenario.With(method: method)))];
        TextTable table = Tabulate(scenario.Arm, runs);

        // A baseline that crosses a limit is the point of the comparison, so only DCR decides.
        RunSummary[] baselines = runs[..^1];
        RunSummary dcr = runs[^1];
        string report = Path.Combine(options.Out, "compare.html");
        new HtmlReport($"Three methods on {Path.GetFileName(scenario.File.Path)}")
            .Verdict(dcr.Result.Passed, $"DCR: {dcr.Verdict}")
            .Paragraph(RunSummary.Simulated)
            .Table(table)
            .Plots(runs)
            .Save(report);

        Terminal.Table(table);
        foreach (RunSummary run in baselines.Where(run => run.Result.Fault is not null).Append(dcr))
        {
            Terminal.Line($"{run.Method}: {run.Verdict}");
        }

        Terminal.Line($"Report: {report}");
        Terminal.Result(
            new
            {
                dcr.Result.Passed,
                Methods = runs.ToDictionary(run => run.Method, run => run.Figures()),
                Report = report,
            }
        );
        return dcr.Result.Passed;
    }

    private static RunSummary Simulate(Scenario scenario) => new(scenario, scenario.Simulate());

    private static TextTable Tabulate(Arm arm, RunSummary[] runs)
    {
        var table = new TextTable([
            "Method",
            .. arm.Joints.Select(joint => $"RMSE {joint.Name}, {joint.PositionUnit()}"),
            $"Mean, {Quantities.PositionUnit(arm)}",
            "Violations",
            $"Overrun, {Quantities.PositionUnit(arm)}",
        ]);
        foreach (RunSummary run in runs)
        {
            RunResult result = run.Result;
            IEnumerable<string> errors = result.Rmse.Append(result.Rmse.Average()).Select(value => $"{value:F3}");
            table.Add([run.Method, .. errors, Violations(run.Scenario.File, result), result.WorstOverrun.Show(2)]);
        }

        return table;
    }

    private static string Violations(ScenarioFile scenario, RunResult result) =>
        Wording.List([
            .. from i in PerJoint.Indices
            where result.ViolationRate[i] > 0
            select $"{scenario.Arm.Joints[i].Name} {100 * result.ViolationRate[i]:F1} %",
            .. from wall in scenario.Site.Walls.Zip(result.Walls?.Clearance ?? [])
            where wall.Second < 0
            select $"wall {wall.First.QuotedName}",
        ]);

    internal sealed class Options : VariantOptions
    {
        [CommandArgument(0, "[SCENARIO]")]
        [Description("The scenario; without it, the paper's.")]
        public string? Scenario { get; init; }

        [CommandOption("--out <DIR>")]
        [Description("The folder for compare.html.")]
        [DefaultValue(DefaultFolder)]
        public string Out { get; init; } = "";
    }
}
