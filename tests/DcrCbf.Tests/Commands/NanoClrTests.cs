using DcrCbf.Cli.Firmware;
using DcrCbf.Compiler;
using DcrCbf.Compiler.Sources;
using DcrCbf.Simulation;
using DcrCbf.Simulation.Running;
using DcrCbf.Specialiser.Evaluation;
using DcrCbf.Tests.Support;

namespace DcrCbf.Tests.Commands;

/// <summary>
/// These need the real nanoCLR and metadata processor, and some need more packages. docs/development.md says how to
/// supply them.
/// </summary>
[Trait(Category.Name, Category.Slow)]
public sealed class NanoClrTests : IDisposable
{
    private const string NativeController = "can = { controller = 'native', native_timing = [6, 8, 1, 0] }";

    private readonly ScratchFolder folder = new();

    public static IEnumerable<object[]> Runs =>
        from drives in (string[])["drives.protocol = 'odrive'", Examples.CanOpenDrives]
        from run in (string[][])
            [
                ["full-speed", ""],
                ["paper", ""],
                .. from kind in (string[])["nan_reading", "infinite_reading", "huge_reading"]
                select (string[])
                    ["full-speed", $"run.duration = 2\nfault = {{ kind = '{kind}', joint = 'boom', time = 1 }}"],
                [
                    "full-speed",
                    "run.duration = 6\nreference = { kind = 'steps', quantity = 'torque', times = [0], targets = [[1e5, -1e6, 1e6, 1e5]] }\nfault = { kind = 'bus_off', time = 5, duration = 0.3 }",
                ],
            ]
        select new object[] { run[0], $"{drives}\n{run[1]}" };

    public void Dispose() => folder.Dispose();

    [SkippableTheory]
    [MemberData(nameof(Runs))]
    [InlineData("hydraulic-excavator", "")]
    [InlineData("servo-arm", "")]
    public void NoFrameDiffers(string example, string changes)
    {
        NeedTools();
        JsonElement result = Tool.Run("parity", folder.Save(changes, example), "--nanoclr", "--json").Exits(0).Json;
        Assert.Equal(0, result.Number("differing_frames"));
        Assert.True(result.Number("frames") > 1000);
    }

    [SkippableTheory]
    [InlineData("full-speed", "run.duration = 6")]
    [InlineData("paper", $"{Examples.CanOpenDrives}\nrun.duration = 6")]
    public void ThePlainNodeSendsTheSameFramesThereToo(string example, string changes)
    {
        NeedTools();
        Scenario scenario = Examples.With(changes, example);
        const string Settings = "NodeConfiguration.Create()";
        const string Law = "Control.LawFactory.Create(FilterConfiguration.Create(), new RobotModel())";
        const string Port =
            $"Node.ControllerNode.CreateMcp2515({Settings}, player.Spi, player, BoardConfiguration.CrystalHertz, BoardConfiguration.Bitrate)";
        FrameComparison parity = FrameParity.Run(
            scenario,
            () => ShippedSources.Plain(scenario),
            $"new Node.ControllerNode({Settings}, {Law}, {Port}, player)"
        );
        Assert.Null(parity.FirstDifference);
        Assert.True(parity.Tape.Sent.Count > 1000);
    }

    [SkippableFact]
    public void TheNodeForANativeControllerSendsTheSameFrames() =>
        NoFrameDiffers("full-speed", $"{NativeController}\nrun.duration = 6");

    /// <summary>The library and the filter are two assemblies, as they are for its users.</summary>
    [SkippableTheory]
    [InlineData("full-speed")]
    [InlineData("paper")]
    public void TheSpecialisedFilterGivesThePlainOnesTorquesThereToo(string example)
    {
        NeedTools();
        CompiledFirmware firmware = Examples.With("", example).Firmware;
        using var builder = new NanoBuilder();
        NanoAssembly[] core = NanoPackages.Resolve(NanoPackages.Core);
        NanoAssembly library = builder.Build(
            "DcrCbf.Control",
            ShippedSources.In("firmware/DcrCbf.Control/"),
            core,
            executable: false
        );
        const string Main = """
            Control.SafetyFilter fast = RobotFilter.Create(FilterConfiguration.Create(), new RobotModel());
            Control.SafetyFilter plain = Control.SafetyFilter.Create(FilterConfiguration.Create(), new RobotModel());
            float[] q = { 0f, 0.2f, -1.6f, -0.9f }, v = new float[4], far = { 9f, 9f, 9f, 9f };
            fast.Reset(q);
            plain.Reset(q);
            for (int step = 0; step < 200; step++)
            {
                v[step & 3] += 0.01f;
                q[0] = step == 199 ? float.NaN : q[0];
                Control.FilterStatus status = fast.Track(q, v, far, v, v);
                bool same = plain.Track(q, v, far, v, v) == status;
                for (int i = 0; i < 4; i++) { same &= fast.Torque[i] == plain.Torque[i]; }
                System.Console.WriteLine(">" + (same ? (int)status : -1));
            }
            """;
        KeyValuePair<string, string>[] sources =
        [
            new("RobotFilter.cs", firmware.FilterText),
            .. firmware.Sources.Where(file =>
                file.Key is ConfigurationSources.Model or ConfigurationSources.FilterSettings
            ),
        ];
        using var program = new NanoProgram();
        string[] results = NanoProgram.Results(program.Run(sources, Main, [library]));
        Assert.Equal((200, "3"), (results.Length, results[^1]));
        Assert.DoesNotContain("-1", results);
        Assert.Contains("0", results);
    }

    [SkippableFact]
    public void TheCycleAllocatesNothingAndFitsTheBoard()
    {
        NeedTools();
        Tool.Need(ExternalTool.Valgrind);
        JsonElement budget = Tool.Run("firmware", "budget", Repo.Example("full-speed"), "--json").Exits(0).Json;
        Assert.Equal((0, 0), (budget.Number("allocations"), budget.Number("collections")));
        Assert.InRange(budget.Number("flash_bytes"), 20_000, 64 * 1024);
        Assert.InRange(budget.Number("heap_bytes"), 5_000, 24 * 1024);
        Assert.InRange(budget.Number("mean"), 100_000, 300_000);
        Assert.InRange(budget.Number("estimated_spi_ms"), 0.4, 0.7);

        // The check and the on-device speed rest on this simpler count.
        Scenario scenario = Examples.FullSpeed;
        double modelled = CycleLoad
            .Of(scenario, scenario.File.Run)
            .Where(cycle => cycle.Controlling)
            .Average(cycle => cycle.Instructions(scenario.File.Site));
        Assert.Equal(1, modelled / budget.Number("mean"), 0.1);
        Assert.InRange(budget.Number("worst"), budget.Number("worst_seen") + 100_000, 650_000);
        Assert.Equal(
            budget.Number("mean"),
            budget.GetProperty("stages").EnumerateObject().Sum(stage => stage.Value.GetDouble()),
            0.03 * budget.Number("mean")
        );
    }

    [SkippableTheory]
    [InlineData("", "nanoFramework.System.Device.Spi")]
    [InlineData(NativeController, "nanoFramework.Device.Can")]
    public void TheImageIsItsAssembliesOneAfterTheOther(string changes, string package)
    {
        Tool.Need(ExternalTool.MetadataProcessor);
        Tool.Need(() => NanoPackages.Resolve(package, "nanoFramework.Hardware.Esp32"));
        Tool.Run("firmware", "build", folder.Save(changes), "--out", folder.Path).Exits(0);
        byte[] image = File.ReadAllBytes(folder["DcrCbf.Esp32.bin"]);
        Assert.Equal(
            6,
            Enumerable.Range(0, image.Length / 4).Count(word => image.AsSpan(4 * word).StartsWith("NFMRK1"u8))
        );
    }

    [SkippableFact]
    public void TheOnDeviceTestsPass()
    {
        NeedTools();
        NanoAssembly[] packages = Tool.Need(() =>
            NanoPackages.Resolve(NanoPackages.Core, "nanoFramework.TestFramework")
        );
        string[] folders =
        [
            "firmware/DcrCbf.Control",
            "firmware/DcrCbf.Node/Hardware",
            "firmware/DcrCbf.Node/Status",
            "firmware/DcrCbf.Replay",
            "tests/DcrCbf.DeviceTests",
        ];
        Dictionary<string, string> sources = folders
            .SelectMany(path => Directory.GetFiles(Repo.File(path), "*.cs", SearchOption.AllDirectories))
            .Where(path => !path.Split(Path.DirectorySeparatorChar).Any(part => part is "obj" or "Generated"))
            .Select(path => KeyValuePair.Create(path, File.ReadAllText(path)))
            .Concat(FirmwareProject.Generated(Examples.FullSpeed))
            .Where(file => Path.GetFileName(file.Key) is not ("RobotFilter.cs" or "RobotModel.cs" or "Board.props"))
            .ToDictionary();
        using var builder = new NanoBuilder();
        string output = new Interpreter().Run(
            [.. packages, builder.Build("NFUnitTest", sources, packages[..2], executable: false)],
            "Done."
        );
        Assert.DoesNotContain("Test failed", output, StringComparison.Ordinal);
        Assert.Matches(@"board\.speed = [1-9]", output);
        Assert.Equal(
            sources.Values.Sum(text => text.Split("[TestMethod]").Length - 1),
            output.Split("Test passed").Length - 1
        );
    }

    private static void NeedTools()
    {
        Tool.Need(ExternalTool.NanoClr);
        Tool.Need(ExternalTool.MetadataProcessor);
    }
}
