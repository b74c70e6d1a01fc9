using DcrCbf.Cli.Firmware;
using DcrCbf.Control;
using DcrCbf.Physics;
using DcrCbf.Scenarios;
using DcrCbf.Simulation;
using DcrCbf.Simulation.Running;
using DcrCbf.Tests.Speeds;
using DcrCbf.Tests.Support;
using DcrCbf.Verification.Campaigns;
using Xunit.Abstractions;

namespace DcrCbf.Tests.Walls;

[Trait(Category.Name, Category.Slow)]
public sealed class WallCampaignTests(ITestOutputHelper output)
{
    private const string Box = """
        [[wall]]
        normal = [1, 0, 0]
        offset = 0.7
        [[wall]]
        normal = [-1, 0, 0]
        offset = 0.7
        [[wall]]
        normal = [0, 1, 0]
        offset = 0.7
        [[wall]]
        normal = [0, -1, 0]
        offset = 0.7
        [[wall]]
        normal = [0, 0, 1]
        offset = 0.85
        [[wall]]
        normal = [0, 0, -1]
        offset = 0.1
        """;

    private static readonly int Runs = Repo.Runs(usually: 40);

    [Theory]
    [MemberData(nameof(Machines.All), MemberType = typeof(Machines))]
    public void NoRunCrossesRandomWalls(string machine) => AssertClean(Machines.Named(machine), 8, randomWalls: true);

    [SkippableTheory]
    [InlineData(false)]
    [InlineData(true)]
    public void NoRunOfTheGearedUr5LeavesItsBox(bool randomWalls)
    {
        string stated = SpeedMachine.RigidUr5(Repo.Outside("robots/public/ur5.urdf")).Stated;
        var machine = new SpeedMachine($"{stated}\npayload = 3\nstiction = [15, 15, 15, 2.8]\n{Box}");
        AssertClean(machine.Tuned, 4, randomWalls);
    }

    /// <summary>In the first a wall's push makes the boom ring. In the second the swing sways behind its closed valve.</summary>
    [Theory]
    [InlineData(45)]
    [InlineData(822)]
    public void TheOilsSpringIsNoFlaw(int index)
    {
        Scenario scenario = Shortened(Machines.Named(Machines.Valves), 15);
        Assert.Empty(RunJudge.Of(scenario, RunDraw.Ordinary(scenario, 1, index, withFault: true).Run).Flaws);
    }

    [Fact]
    public void RandomWallsAreOfEveryKind()
    {
        Scenario example = Machines.Named(Machines.Torque);
        IEnumerable<WallKind> kinds = Enumerable
            .Range(0, 30)
            .SelectMany(i => new SiteDraw(example, Draws.Of(1, i)).Draw().File.Site.Walls.Select(wall => wall.Kind));
        Assert.Equal(Enum.GetValues<WallKind>(), kinds.Distinct().Order());
    }

    [Fact]
    public void TheHostMovesWallsInMidRunAndTheyComeToHold()
    {
        Scenario scenario = Shortened(Machines.Named(Machines.Torque), 8);
        IEnumerable<RunResult> results = Enumerable
            .Range(0, 20)
            .Select(i =>
                new Rig(scenario, RunDraw.Ordinary(scenario, 1, i, withFault: false).Run, keepTrace: false).Run()
            );
        Assert.InRange(results.Count(result => result.Walls.Changes.Any(change => change.Time > 0)), 4, 16);
    }

    [Fact]
    public void TheWorstRunOnRandomWallsIsSavedWithThem()
    {
        using var folder = new ScratchFolder();
        string scenario = folder.Save("run.duration = 3", "walls");
        JsonElement result = Tool.Run(
                "campaign",
                scenario,
                "--runs",
                "1",
                "--random-walls",
                "--out",
                folder["out"],
                "--json"
            )
            .Exits(0)
            .Json;
        Scenario worst = Scenario.Load(result.Text("worst_scenario"));
        Assert.Equal("wall 1", worst.File.Site.Walls[0].Name);
        Assert.Equal(result.Numbers("wall_clearance"), worst.Simulate().Walls.Clearance, (a, b) =>
            Math.Abs(a - b) < 1e-6
        );
    }

    [Fact]
    public void RandomWallsNeedAScenarioThatHasSome() =>
        Tool.Run("campaign", Repo.Example("full-speed"), "--random-walls").Refuses("--random-walls", "[[wall]]");

    private static Scenario Shortened(Scenario scenario, double duration) =>
        scenario.Running(scenario.File.Run with { Duration = duration });

    private void AssertClean(Scenario scenario, double duration, bool randomWalls)
    {
        var campaign = new Campaign(Shortened(scenario, duration), seed: 1, withFaults: false, randomWalls);
        campaign.Run(Runs);
        output.WriteLine(
            $"{campaign.Runs} runs: least distance {campaign.WallClearance.Min():F4}, {campaign.WallUse.Max():P0} of a margin"
        );
        Assert.Empty(
            campaign.FailedRuns.SelectMany(run => run.Value.Select(flaw => $"run {run.Key + 1}: {flaw.Text}"))
        );

        // The operators do get there.
        Assert.InRange(campaign.WallUse.Max(), 1e-3, 1);
    }
}
