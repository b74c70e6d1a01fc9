using DcrCbf.Cli.Output;
using DcrCbf.Cli.Reports;
using DcrCbf.Dynamics;
using DcrCbf.IO;
using DcrCbf.Scenarios.Toml;
using DcrCbf.Simulation;
using DcrCbf.Verification.Campaigns;

namespace DcrCbf.Cli.Commands;

internal sealed class CampaignCommand : ToolCommand<CampaignCommand.Options>
{
    protected override bool Run(Options options, CancellationToken stop)
    {
        int runs = (int)CommonOptions.Number("--runs", options.Runs, new Bounds(1, InputLimits.Runs, Whole: true))!;
        int seed = (int)CommonOptions.Number("--seed", options.Seed, new Bounds(0, int.MaxValue, Whole: true))!;
        Scenario scenario = Load(options);
        var campaign = new Campaign(scenario, seed, options.Faults);
        campaign.Run(runs, (_, _) =>
            Terminal.Status(() => $"{campaign.Runs} of {runs} runs, {campaign.Violations} violations")
        );

        bool passed = campaign.Violations + campaign.FalseTrips == 0;
        string verdict =
            $"{(passed ? "PASS" : "FAIL")}: of {runs} runs, {campaign.Violations} crossed a limit and {campaign.FalseTrips} raised a fault that nobody injected.";
        (string worst, string report) = (
            Path.Combine(options.Out, "worst.toml"),
            Path.Combine(options.Out, "campaign.html")
        );
        List<TextTable> tables =
        [
            new TextTable("Joint", "Margin", "Least clearance", "Peak speed, of its limit").With(
                PerJoint.Of(i =>
                    new[]
                    {
                        scenario.Arm.Joints[i].Name,
                        ((double)scenario.Tuning.Settings.Joints[i].Margin).Show(),
                        RunSummary.Clearance(campaign.LeastClearance[i]),
                        $"{campaign.PeakSpeed[i]:P1}",
                    }
                )
            ),
        ];
        if (options.Faults)
        {
            tables.Add(
                new TextTable("Fault", "Runs", "Violations", "Least clearance").With(
                    campaign.ByFault.Select(fault =>
                        new[]
                        {
                            Choices.NameOf(fault.Key),
                            $"{fault.Value.Runs}",
                            $"{fault.Value.Violations}",
                            RunSummary.Clearance(fault.Value.LeastClearance),
                        }
                    )
                )
            );
        }

        OutputFile.Write(
            worst,
            $"# The worst of {runs} runs with seed {seed}. 'dcrcbf simulate' repeats it.\n{campaign.Worst.ToToml(options.Out)}"
        );
        tables
            .Aggregate(
                new HtmlReport($"Campaign on {Path.GetFileName(scenario.File.Path)}").Verdict(passed, verdict),
                (page, table) => page.Table(table)
            )
            .Figures("The least clearance of each run", RunPlots.Clearances(scenario, campaign))
            .Save(report);

        tables.ForEach(Terminal.Table);
        Terminal.Line(verdict);
        Terminal.Line($"Worst run: {worst}");
        Terminal.Line($"Report: {report}");
        Terminal.Result(
            new
            {
                Passed = passed,
                campaign.Runs,
                campaign.Violations,
                campaign.FalseTrips,
                Seed = seed,
                campaign.InfeasibleSteps,
                campaign.LeastClearance,
                campaign.PeakSpeed,
                Faults = campaign.ByFault.ToDictionary(
                    fault => Choices.NameOf(fault.Key),
                    fault => new
                    {
                        fault.Value.Runs,
                        fault.Value.Violations,
                        fault.Value.LeastClearance,
                    }
                ),
                WorstScenario = worst,
                Report = report,
            }
        );
        return passed;
    }

    internal sealed class Options : ScenarioVariantOptions
    {
        [CommandOption("--runs <N>")]
        [Description("How many runs to draw.")]
        [DefaultValue("200")]
        public string Runs { get; init; } = "";

        [CommandOption("--seed <S>")]
        [Description("The same seed gives the same result.")]
        [DefaultValue("1")]
        public string Seed { get; init; } = "";

        [CommandOption("--faults")]
        [Description("Inject one random fault into each run.")]
        public bool Faults { get; init; }

        [CommandOption("--out <DIR>")]
        [Description("The folder for campaign.html and worst.toml.")]
        [DefaultValue(DefaultFolder)]
        public string Out { get; init; } = "";
    }
}
