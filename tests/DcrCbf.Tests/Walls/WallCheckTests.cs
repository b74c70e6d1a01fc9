using DcrCbf.Control;
using DcrCbf.Dynamics;
using DcrCbf.Scenarios.Walls;
using DcrCbf.Simulation;
using DcrCbf.Tests.Support;
using DcrCbf.Verification.Campaigns;
using DcrCbf.Verification.Checks;
using DcrCbf.Verification.Searching;

namespace DcrCbf.Tests.Walls;

[Trait(Category.Name, Category.Slow)]
public sealed class WallCheckTests
{
    private const string Stock = "board.build = 'stock'";

    private static readonly Vector3 Up = new(0, 0, 1);

    private static Scenario Example => Machines.Named(Machines.Torque);

    [Fact]
    public void TheExamplePassesAndShowsItsGuardsAndMargins()
    {
        JsonElement result = Tool.Run("check", Repo.Example("walls"), "--json").Exits(0).Json;
        Assert.Equal(3, result.GetProperty("guards").GetArrayLength());
        Assert.All(result.GetProperty("walls").EnumerateArray(), wall =>
            Assert.InRange(wall.Number("most_for_joints"), wall.Number("least_for_joints") + 0.1, 0.8)
        );
    }

    [Fact]
    public void DerivedGuardsAreShownInAWarning()
    {
        Finding guards = Named("guards", Machines.Named(Machines.Servos));
        Assert.Equal(Outcome.Warn, guards.Outcome);
        Assert.Contains("'upper_arm' at [0.42, 0, 0]", guards.Text, StringComparison.Ordinal);
    }

    [Fact]
    public void WallsWhoseMarginsMeetLeaveNoRoom()
    {
        Scenario narrow = Example.Among(
            new Wall("left", WallKind.MaxSlew, default, -0.99),
            new Wall("right", WallKind.MinSlew, default, 1.01)
        );
        Assert.Equal(Outcome.Fail, Named("room", narrow).Outcome);
        Assert.Equal(Outcome.Pass, Named("room", Example).Outcome);
    }

    [Fact]
    public void AStartBeyondAWallFails()
    {
        Scenario beyond = Example.Among(Machines.Plane(Up, 0, "roof").At(Example, Example.File.Run.Start, -0.25));
        Finding start = Named("start and walls", beyond);
        Assert.Equal(Outcome.Fail, start.Outcome);
        Assert.Contains("0.25 m beyond 'roof'", start.Text, StringComparison.Ordinal);
    }

    [Fact]
    public void AWallOutOfReachIsAWarningUnlessTheHostSetsIt()
    {
        Wall inFeet = Machines.Plane(Up, 19);
        Assert.Equal(Outcome.Warn, Named("reach", Example.Among(inFeet)).Outcome);
        Assert.Equal(Outcome.Pass, Named("reach", Example.Among(inFeet with { IsRequired = true })).Outcome);
    }

    [Fact]
    public void TheTiltsMarginCoversTheFarthestThatATiltMovesAGuard()
    {
        Scenario scenario = Machines.Named(Machines.Valves);
        double tilt = scenario.File.Envelope.Plant.Tilt;
        Matrix3 tilted = Matrix3.FromQuaternion(Math.Sin(tilt / 2) * Vector3.UnitY, Math.Cos(tilt / 2));
        double rise = scenario
            .File.Poses.All.SelectMany(pose => scenario.File.Site.Centres(pose))
            .Max(centre => Math.Abs((tilted * centre - centre).Z));
        Assert.InRange(new WallCheck(scenario).Margins[0].ForTilt, rise, 1.2 * rise);
    }

    [Fact]
    public void TheSearchFindsAWallWhoseMarginLeavesOutTheTilt()
    {
        Scenario tilted = Machines.Named(Machines.Valves);
        Scenario scenario = tilted.Among([.. tilted.File.Site.Walls]);
        Array.ForEach(scenario.Tuning.Settings.Site.Walls, wall => wall.Margin = 0);
        Flaw flaw = new Search(scenario, withFaults: false, _ => { }).Flaw;
        Assert.Equal(FlawKind.Crossing, flaw?.Kind);
        Assert.Contains("passed the wall", flaw.Text, StringComparison.Ordinal);
    }

    [Fact]
    public void MoreCodeThanNanoClrHoldsFails()
    {
        string guards = string.Join(
            ", ",
            Enumerable.Range(1, 8).Select(i => $"{{ link = 'bucket', xyz = [0.{i}, 0, 0] }}")
        );
        string walls = string.Join(
            ", ",
            Enumerable.Range(1, 8).Select(i => $"{{ normal = [1, 1, {i}], offset = {12 + 4 * i} }}")
        );
        Scenario crowded = Examples.With($"guard = [{guards}]\nwall = [{walls}]\n{Stock}", "walls");
        Assert.Equal(Outcome.Fail, new CodeSizeCheck(crowded).Findings().Single().Outcome);
        Assert.Equal(Outcome.Pass, new CodeSizeCheck(Examples.With(Stock, "walls")).Findings().Single().Outcome);
    }

    [Fact]
    public void OnTheStockImageTheCheckNamesAPeriodThatPassesAndIsClean()
    {
        Finding finding = new CycleTimeCheck(Examples.With(Stock, "walls")).Judge();
        Assert.Equal(Outcome.Fail, finding.Outcome);
        Assert.Contains("controller.period = 0.018,", finding.Text, StringComparison.Ordinal);

        const string Slower = "controller.period = 0.018\nrun = { latency = 0.018, duration = 10, bus = 'timed' }";
        Scenario scenario = Examples.With($"{Stock}\n{Slower}", "walls");
        Assert.True(new SafetyCheck(scenario).Search().Passed);
        var campaign = new Campaign(scenario, seed: 1, withFaults: false);
        campaign.Run(100);
        Assert.Empty(campaign.FailedRuns);
    }

    private static Finding Named(string name, Scenario scenario) =>
        new WallCheck(scenario).Findings().Single(finding => finding.Name == name);
}
