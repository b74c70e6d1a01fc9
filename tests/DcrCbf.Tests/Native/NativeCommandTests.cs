using System.Globalization;
using System.Text.RegularExpressions;
using System.Xml.Linq;
using DcrCbf.Cli.Firmware;
using DcrCbf.Control;
using DcrCbf.Files;
using DcrCbf.Node.Hardware;
using DcrCbf.Node.Status;
using DcrCbf.Scenarios.Options;
using DcrCbf.Scenarios.Toml;
using DcrCbf.Simulation;
using DcrCbf.Simulation.Running;
using DcrCbf.Tests.Support;

namespace DcrCbf.Tests.Native;

public sealed class NativeCommandTests : IDisposable
{
    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [SkippableFact]
    [Trait(Category.Name, Category.Slow)]
    public void ParityFindsNoDifferingFrame()
    {
        Tool.Need(ExternalTool.CCompiler);
        JsonElement result = Tool.Run("parity", Repo.Example("full-speed"), "--native", "--json").Exits(0).Json;
        Assert.Equal(0, result.Number("differing_frames"));
        Assert.InRange(result.Number("frames"), 30_000, int.MaxValue);
    }

    /// <summary>The timed bus must not take the cycle for cheaper than it is.</summary>
    [SkippableFact]
    [Trait(Category.Name, Category.Slow)]
    public void TheExcavatorsCycleKeepsItsBudget()
    {
        Tool.Need(CToolchain.ForCortexM4);
        JsonElement result = Tool.Run("firmware", "budget", Repo.Example("full-speed"), "--native", "--json")
            .Exits(0)
            .Json;
        int iterations = Examples.FullSpeed.Tuning.Settings.IterationLimit;
        Assert.InRange(result.Number("mean"), 1000, result.Number("worst_seen"));
        Assert.InRange(result.Number("worst_seen"), 0, CycleCosts.Native.Step);
        Assert.InRange(result.Number("worst"), result.Number("worst_seen") + 1000, 6000);
        Assert.InRange(
            result.Number("worst"),
            0,
            CycleCosts.Native.Instructions(Examples.FullSpeed.File.Site, transfers: 0, iterations)
        );
        Assert.InRange(result.Number("code_bytes"), 10_000, 48 * 1024);
        Assert.InRange(result.Number("state_bytes") + result.Number("stack_bytes"), 500, 4096);
    }

    [SkippableFact]
    [Trait(Category.Name, Category.Slow)]
    public void ThreeGuardsAndThreeWallsKeepTheirBudget()
    {
        Tool.Need(CToolchain.ForCortexM4);
        JsonElement result = Tool.Run("firmware", "budget", Repo.Example("walls"), "--json").Exits(0).Json;
        Scenario scenario = Examples.With("", "walls");
        CycleCosts costs = CycleCosts.Native;
        int iterations = scenario.Tuning.Settings.IterationLimit;
        long counted =
            costs.Instructions(scenario.File.Site, transfers: 0, iterations) + costs.Sliding(scenario.File.Site);
        Assert.InRange(result.Number("worst"), result.Number("worst_seen"), 40_000);
        Assert.InRange(counted / result.Number("worst"), 1, 1.25);
    }

    /// <summary>A loop of three instructions, one of them skipped by its condition, and a return.</summary>
    [SkippableFact]
    public void TheEmulatorsCountIsExact()
    {
        const string Counted = """
            __attribute__((naked)) void loop(void) { __asm__("1: subs r0, #1\n it eq\n moveq r1, #0\n bne 1b\n bx lr"); }
            """;
        const string Harness = """
            #include "harness.h"
            void loop(int turns);
            void harness_run(void) { while (harness_has_input()) { loop(harness_read()); harness_mark(); } }
            """;
        using var program = new CProgram(Tool.Need(CToolchain.ForCortexM4), Counted, [new("main.c", Harness)]);
        Assert.Equal([5, 4001, 29], program.Count([1, 1000, 7]));
    }

    [Theory]
    [Trait(Category.Name, Category.Slow)]
    [InlineData("parity", "DCRCBF_CC", "apt-get install gcc")]
    [InlineData("firmware budget", "DCRCBF_ARM_CC", "apt-get install gcc-arm-none-eabi")]
    [InlineData("firmware budget", "DCRCBF_QEMU", "apt-get install qemu-user")]
    public async Task AMissingToolIsNamedWithHowToInstallIt(string command, string variable, string advice)
    {
        var environment = new Dictionary<string, string>
        {
            ["DCRCBF_ARM_CC"] = Tool.Assembly,
            [variable] = folder["none"],
        };
        string[] arguments = [Tool.Assembly, .. command.Split(' '), Repo.Example("full-speed"), "--native"];
        (await Tool.Start("dotnet", arguments, environment)).Refuses(variable, advice);
    }

    [Fact]
    public void ParityTakesOneRuntimeAtATime() => Tool.Run("parity", "--native", "--nanoclr").Refuses("not both");

    [Fact]
    [Trait(Category.Name, Category.Slow)]
    public void WhatIsGeneratedRefersToNothingOutsideItAndKeepsTheUsersChanges()
    {
        string[] generate = ["firmware", "generate", Repo.Example("full-speed"), "--native", "--out", folder.Path];
        Assert.Contains("set board.build", Tool.Run(generate).Exits(0).Errors, StringComparison.Ordinal);
        string root = folder[NativeProject.Folder];
        string[] listed =
        [
            .. Regex
                .Matches(File.ReadAllText(Directory.GetFiles(root, "*.cmake").Single()), @"NATIVE}/(\w+/\S+)")
                .Select(match => Path.GetFullPath(match.Groups[1].Value, root))
                .Distinct()
                .Order(StringComparer.Ordinal),
        ];
        string[] parts = ["Cycle", "Esp32", "Stubs"];
        Assert.Equal(
            parts
                .SelectMany(part => Directory.GetFiles(Path.GetFullPath(part, root), "*.c*"))
                .Order(StringComparer.Ordinal),
            listed
        );

        IEnumerable<string> compiled =
            from project in Directory.GetFiles(root, "*.nfproj", SearchOption.AllDirectories)
            from item in XElement.Load(project).Descendants()
            where item.Name.LocalName is "Compile" or "ProjectReference"
            from pattern in item.Attribute("Include").Value.Split(';')
            select Path.Combine(Path.GetDirectoryName(project), pattern.Replace('\\', '/'));
        Assert.All(compiled, path =>
            Assert.NotEmpty(Directory.GetFiles(Path.GetDirectoryName(path), Path.GetFileName(path)))
        );

        File.AppendAllText(folder[NativeProject.NodeHeader], "/* Mine. */");
        Tool.Run(generate).Refuses("dcrcbf_node.h", "--force");
    }

    [Fact]
    public void TheHeadersHaveTheValuesOfTheSource()
    {
        string headers = string.Concat(
            ShippedSources
                .All.Where(file => file.Key.EndsWith(".h", StringComparison.Ordinal))
                .Select(file => file.Value)
        );
        IEnumerable<string> Lines<T>(string prefix)
            where T : struct, Enum =>
            Enum.GetValues<T>()
                .Select(value =>
                    $"{prefix}{Choices.NameOf(value).ToUpperInvariant()} = {Convert.ToInt32(value, CultureInfo.InvariantCulture)}"
                );
        string[] expected =
        [
            .. Lines<NodeState>("DCRCBF_"),
            .. Lines<CanHealth>("DCRCBF_CAN_"),
            .. Lines<FilterStatus>("DCRCBF_"),
            $"DCRCBF_CAN_EXTENDED {(CanFrame.Extended == int.MinValue ? "INT32_MIN" : CanFrame.Extended)}\n",
            $"DCRCBF_CAN_REMOTE 0x{CanFrame.Remote:X}\n",
        ];
        Assert.All(expected, line => Assert.Contains(line, headers, StringComparison.Ordinal));
    }

    [Fact]
    public void EachBuildHasItsOwnPinsAndItsOwnConfiguration()
    {
        BoardOptions native = Examples.With("board = { build = 'native', status_led = 18, speed = 9 }").File.Board;
        Assert.Equal((21, false, null), (native.Pins["can_tx"], native.Pins.ContainsKey("sck"), native.Speed));
        Assert.False(Examples.With("board.status_led = 21").File.Board.Pins.ContainsKey("can_tx"));

        int flagged = NativeProject.Of(Examples.FullSpeed).Firmware.NodeSettings.ConfigurationHash;
        Assert.Equal(Examples.With("board.build = 'native'").Firmware.NodeSettings.ConfigurationHash, flagged);
        Assert.NotEqual(Examples.FullSpeed.Firmware.NodeSettings.ConfigurationHash, flagged);
    }

    [Theory]
    [InlineData("can.controller = 'twai'", "board.build = \"native\"")]
    [InlineData("board.build = 'native'\ncan.bitrate = 750000", "800000")]
    [InlineData("board = { build = 'native', can_tx = 25 }", "also can_tx")]
    public void WhatTheBuildCannotDoIsRefused(string changes, string words) =>
        Assert.Contains(
            words,
            Assert.Throws<InputException>(() => Examples.With(changes)).Message,
            StringComparison.Ordinal
        );
}
