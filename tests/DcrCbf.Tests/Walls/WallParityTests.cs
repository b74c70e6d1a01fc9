using DcrCbf.Cli.Firmware;
using DcrCbf.Physics;
using DcrCbf.Scenarios;
using DcrCbf.Simulation;
using DcrCbf.Tests.Support;
using DcrCbf.Verification.Campaigns;
using DcrCbf.Verification.Parity;
using Xunit.Abstractions;

namespace DcrCbf.Tests.Walls;

[Trait(Category.Name, Category.Slow)]
public sealed class WallParityTests(ITestOutputHelper output)
{
    private const int Runs = 12;

    /// <summary>Every kind of wall, a joystick that slides along them, and a host that moves them.</summary>
    private const string Busy = """
        board.build = 'stock'
        run = { duration = 8, start = [0.3, 0.4, -1.6, -0.9] }
        reference = { kind = 'steps', quantity = 'velocity', times = [0, 3, 5], targets = [[0.6, 0.4, 0.8, 1], [0.3, -0.6, 0.2, 0], [-0.5, 0.2, -0.9, -1]] }
        wall = [
          { name = 'roof', normal = [0.1, 0, 1], offset = 5.8 },
          { name = 'reach', max_radius = 8.5 },
          { name = 'cab', min_radius = 3, on = false },
          { name = 'lane', max_slew = 1.2 },
        ]
        wall_command = [
          { wall = 'roof', time = 1, value = 4 },
          { wall = 'cab', time = 2, value = 4.5 },
          { wall = 'reach', time = 4, kind = 'teach' },
          { wall = 'cab', time = 7, kind = 'release' },
        ]
        """;

    [Theory]
    [MemberData(nameof(Machines.All), MemberType = typeof(Machines))]
    public void EveryStageAgreesWithTheReferenceAmongRandomWalls(string machine)
    {
        List<Comparison> stages = [];
        List<double> closedLoops = [];
        for (int index = 0; index < Runs; index++)
        {
            Scenario drawn = new SiteDraw(Machines.Named(machine), Draws.Of(1, index)).Draw();
            Scenario site = drawn.Running(drawn.File.Run with { Duration = 5 });
            var parity = new ParityCheck(site.Running(RunDraw.Ordinary(site, 1, index, withFault: false).Run));
            stages.AddRange(parity.Stages);
            closedLoops.Add(parity.ClosedLoop.MaxError);
        }

        output.WriteLine(
            $"{machine}: "
                + string.Join(
                    ", ",
                    stages
                        .GroupBy(stage => stage.Name)
                        .Select(group => $"{group.Key} {group.Max(stage => stage.MaxError):G2}")
                )
        );
        output.WriteLine($"closed loops: {string.Join(", ", closedLoops.Select(error => $"{error:G2}"))}");
        Assert.All(stages, stage => Assert.True(stage.FirstFailure is null, $"{stage.Name}: {stage.MaxError}"));
        Assert.Contains(stages, stage => stage is { Name: "slide", MaxError: > 0 });
    }

    [Fact]
    public void ABusySiteAgreesWithTheReference() => Parity();

    [SkippableFact]
    public void ABusySiteSendsTheSameFramesInC()
    {
        Tool.Need(ExternalTool.CCompiler);
        Parity("--native");
    }

    [SkippableFact]
    public void ABusySiteSendsTheSameFramesOnNanoClr()
    {
        Tool.Need(ExternalTool.NanoClr);
        Tool.Need(ExternalTool.MetadataProcessor);
        Parity("--nanoclr");
    }

    private static void Parity(params string[] options)
    {
        using var folder = new ScratchFolder();
        JsonElement result = Tool.Run(["parity", folder.Save(Busy, "walls"), "--json", .. options]).Exits(0).Json;
        Assert.Equal(0, result.Number("differing_frames"));

        // All of the motion is compared, and not the boot alone.
        Assert.InRange(result.Number(options.Length == 0 ? "steps" : "cycles"), 800, 1000);
    }
}
