using DcrCbf.Cli.Reports;
using DcrCbf.IO;
using DcrCbf.Scenarios.Toml;
using DcrCbf.Simulation;
using DcrCbf.Verification.Campaigns;

namespace DcrCbf.Cli.Commands;

internal sealed class CampaignCommand : ToolCommand<CampaignCommand.Options>
{
    /// <summary>Of the failed runs, on the terminal. The report has them all.</summary>
    private const int MostListedRuns = 10;

    protected override bool Run(Options options, CancellationToken stop)
    {
        int runs = CommonOptions.Integer("--runs", options.Runs, 1, InputLimits.Runs);
        int seed = CommonOptions.Integer("--seed", options.Seed, 0, int.MaxValue);
        Scenario scenario = Load(options);
        if (options.RandomWalls && !scenario.File.Site.HasWalls)
        {
            throw InputError.Of("--random-walls draws as many walls as the scenario has, and it has no [[wall]].");
        }

        var campaign = new Campaign(scenario, seed, options.Faults, options.RandomWalls);
        campaign.Run(runs, (_, _) =>
            Terminal.Status(() => $"{campaign.Runs} of {runs} runs, {campaign.FailedRuns.Count} failed")
        );

        var summary = new CampaignSummary(scenario, campaign);
        string worst = Path.Combine(options.Out, "worst.toml");
        string report = Path.Combine(options.Out, "campaign.html");
        string heading = $"# The worst of {runs} runs with seed {seed}. 'dcrcbf simulate' repeats it.\n";
        OutputFile.Write(worst, heading + campaign.Worst.ToToml(options.Out));
        summary.Save(report);

        Array.ForEach(summary.Tables(MostListedRuns), Terminal.Table);
        Terminal.Line(summary.Verdict);
        Terminal.Line($"Worst run: {worst}");
        Terminal.Line($"Report: {report}");
        Terminal.Result(
            new
            {
                campaign.Passed,
                campaign.Runs,
                campaign.Violations,
                campaign.FalseTrips,
                campaign.Overspeeds,
                campaign.Unanswered,
                campaign.Drops,
                Seed = seed,
                campaign.InfeasibleSteps,
                campaign.LeastClearance,
                campaign.PeakSpeed,
                campaign.WallClearance,
                WallMarginUse = campaign.WallUse,
                Faults = campaign.ByFault.ToDictionary(fault => Choices.NameOf(fault.Key), fault => fault.Value),
                FailedRuns = campaign.FailedRuns.Select(run => new { Run = run.Key + 1, Causes = run.Value }),
                WorstScenario = worst,
                Report = report,
            }
        );
        return campaign.Passed;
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

        [CommandOption("--random-walls")]
        [Description("Draw other walls in place of the scenario's, anew for every 20 runs.")]
        public bool RandomWalls { get; init; }

        [CommandOption("--out <DIR>")]
        [Description("The folder for campaign.html and worst.toml.")]
        [DefaultValue(DefaultFolder)]
        public string Out { get; init; } = "";
    }
}
