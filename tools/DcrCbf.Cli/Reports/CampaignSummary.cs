using DcrCbf.Cli.Output;
using DcrCbf.Dynamics;
using DcrCbf.IO;
using DcrCbf.Robots;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Toml;
using DcrCbf.Scenarios.Walls;
using DcrCbf.Simulation;
using DcrCbf.Verification.Campaigns;

namespace DcrCbf.Cli.Reports;

/// <summary>A campaign as a verdict, as tables and as a report.</summary>
internal sealed record CampaignSummary(Scenario Scenario, Campaign Campaign)
{
    public string Verdict =>
        $"{Wording.Passed(Campaign.Passed)}: of {Campaign.Runs} runs with seed {Campaign.Seed}, "
        + $"{Campaign.Violations} crossed a limit{(Scenario.File.Site.HasWalls ? " or a wall" : "")}, "
        + $"{Campaign.Overspeeds} ran too fast"
        + (Campaign.ByFault.Count > 0 ? $", {Campaign.Unanswered} left a fault unanswered" : "")
        + $" and {Campaign.FalseTrips} raised a fault that nobody injected."
        + (Campaign.Drops > 0 ? $" Besides, {Campaign.Drops} ended in a drop that 'check' announces." : "");

    public TextTable[] Tables(int mostFailedRuns = int.MaxValue) =>
        [
            .. new[] { JointTable(), WallTable(), FaultTable(), FailureTable(mostFailedRuns) }.Where(table =>
                table.Rows.Count > 0
            ),
        ];

    public void Save(string path)
    {
        var page = new HtmlReport($"Campaign on {Path.GetFileName(Scenario.File.Path)}");
        page.Verdict(Campaign.Passed, Verdict);
        foreach (TextTable table in Tables())
        {
            page.Table(table);
        }

        page.Figures("The least clearance of each run", PerJoint.Indices.Where(HasLimits).Select(Histogram));
        page.Save(path);
    }

    private bool HasLimits(int joint) => !Scenario.File.Limits.IsEndless(joint);

    private TextTable JointTable()
    {
        var table = new TextTable("Joint", "Margin", "Least clearance", "Peak speed, of its limit");
        foreach ((int i, ArmJoint joint) in Scenario.Arm.Joints.Index())
        {
            double margin = Scenario.Tuning.Settings.Joints[i].Margin;
            table.Add(
                joint.Name,
                Quantities.Position(joint, margin),
                Quantities.Clearance(joint, Campaign.LeastClearance[i]),
                $"{Campaign.PeakSpeed[i]:P1}"
            );
        }

        return table;
    }

    private TextTable WallTable()
    {
        var table = new TextTable("Wall", "Least distance", "Most of its margin used");
        foreach ((int i, Wall wall) in Scenario.File.Site.Walls.Index())
        {
            double least = Campaign.WallClearance[i];
            string unit = Campaign.RandomWalls ? "m or rad" : wall.Unit;
            table.Add(
                Campaign.RandomWalls ? $"wall {i + 1}" : wall.Name,
                double.IsFinite(least) ? $"{least.Show()} {unit}" : "never on",
                $"{Campaign.WallUse[i]:P0}"
            );
        }

        return table;
    }

    private TextTable FaultTable()
    {
        var table = new TextTable("Fault", "Runs", "Violations", "Unanswered", "Least clearance");
        foreach ((FaultKind kind, FaultTally tally) in Campaign.ByFault)
        {
            table.Add(
                Choices.NameOf(kind),
                $"{tally.Runs}",
                $"{tally.Violations}",
                $"{tally.Unanswered}",
                Quantities.Clearance(Scenario.Arm, tally.LeastClearance)
            );
        }

        return table;
    }

    private TextTable FailureTable(int mostRuns)
    {
        var table = new TextTable("Failed run", "Cause");
        foreach ((int index, IReadOnlyList<Flaw> flaws) in Campaign.FailedRuns.Take(mostRuns))
        {
            table.Add($"{index + 1}", string.Join("; ", flaws.Select(flaw => flaw.Text)));
        }

        return table;
    }

    private Chart Histogram(int i)
    {
        ArmJoint joint = Scenario.Arm.Joints[i];
        double margin = Campaign.Margin(i);
        double binWidth = (Campaign.MostShare - Campaign.LeastShare) * margin / Campaign.Bins;
        IEnumerable<double> counts = Campaign.Histogram[i].Select(count => (double)count);
        return new Chart(
            $"{joint.Name}, runs",
            $"clearance, {joint.PositionUnit()}; the outer bars hold all beyond them"
        )
            .Bars(Colours.Blue, Campaign.LeastShare * margin, binWidth, counts)
            .Levels("limit", Colours.Limit, [0], vertical: true)
            .Levels("margin", Colours.Faint, [margin], vertical: true);
    }
}
