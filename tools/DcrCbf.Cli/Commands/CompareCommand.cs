using DcrCbf.Cli.Output;
using DcrCbf.Cli.Reports;
using DcrCbf.Control;
using DcrCbf.Dynamics;
using DcrCbf.IO;
using DcrCbf.Simulation;

namespace DcrCbf.Cli.Commands;

internal sealed class CompareCommand : ToolCommand<CompareCommand.Options>
{
    protected override bool Run(Options options, CancellationToken stop)
    {
        Scenario scenario = Load(options.Scenario, options.Profile);
        RunSummary[] runs =
        [
            .. new[] { BarrierMethod.Standard, BarrierMethod.Robust, BarrierMethod.Dcr }
                .Select(method => scenario.With(method: method))
                .Select(variant => new RunSummary(variant, variant.Simulate())),
        ];
        TextTable table = new TextTable([
            "Method",
            .. scenario.Arm.Joints.Select(joint => $"RMSE {joint.Name}"),
            "Mean",
            "Violations",
            "Overrun",
        ]).With(
            runs.Select(run =>
                (string[])
                    [
                        run.Method,
                        .. run.Result.Rmse.Append(run.Result.Rmse.Average()).Select(value => $"{value:F3}"),
                        string.Join(
                            ", ",
                            PerJoint
                                .Indices.Where(i => run.Result.ViolationRate[i] > 0)
                                .Select(i => $"{scenario.Arm.Joints[i].Name} {100 * run.Result.ViolationRate[i]:F1} %")
                                .DefaultIfEmpty("none")
                        ),
                        run.Result.WorstOverrun.Show(2),
                    ]
            )
        );

        // A baseline that crosses a limit is the point of the comparison.
        RunSummary dcr = runs[^1];
        string report = Path.Combine(options.Out, "compare.html");
        new HtmlReport($"Three methods on {Path.GetFileName(scenario.File.Path)}")
            .Verdict(dcr.Result.Passed, $"DCR: {dcr.Verdict}")
            .Paragraph("The firmware ran on desktop .NET against a simulated machine.")
            .Table(table)
            .Plots(runs)
            .Save(report);

        Terminal.Table(table);
        runs[..^1]
            .Where(run => run.Result.Fault is not null)
            .ToList()
            .ForEach(run => Terminal.Line($"{run.Method}: {run.Verdict}"));
        Terminal.Line($"dcr: {dcr.Verdict}");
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
