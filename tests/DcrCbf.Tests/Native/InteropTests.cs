using System.Diagnostics;
using DcrCbf.Cli.Firmware;
using DcrCbf.Cli.Output;
using DcrCbf.Node.Status;
using DcrCbf.Simulation;
using DcrCbf.Tests.Support;

namespace DcrCbf.Tests.Native;

/// <summary>The interop assembly against the real metadata processor, and the C# application on the real nanoCLR.</summary>
[Trait(Category.Name, Category.Slow)]
public sealed class InteropTests(BoardImage image) : IClassFixture<BoardImage>
{
    private const string Host = "DCRCBF_NANOCLR_INTEROP";

    [SkippableFact]
    public void TheStubsAndTheirChecksumAreTheMetadataProcessors()
    {
        using NanoBuilder builder = Builder();
        NanoAssembly[] built = NativeProject.BuildApplication(image.Scenario, builder);
        (NanoAssembly core, NanoAssembly interop) = (built[0], built[1]);
        string[] compile = ["-loadHints", core.Name, core.Dll, "-parse", interop.Dll, "-compile", interop.Pe, "false"];
        ExternalTool
            .MetadataProcessor()
            .Require(
                "no stubs",
                [.. compile, "-generateskeleton", builder.Folder.Path, interop.Name, "DcrCbf_Interop", "false"]
            );

        string[] stubs = Directory.GetFiles(Repo.File($"{NativeProject.Folder}Stubs"));
        Assert.Equal(4, stubs.Length);
        Assert.All(stubs, stub => Assert.Equal(Text(builder.Folder[Path.GetFileName(stub)]), Text(stub)));

        uint checksum = new DeploymentImage(image.Scenario).NativeChecksums[interop.Name];
        Assert.Contains(stubs, stub => Text(stub).Contains($"0x{checksum:X8},", StringComparison.Ordinal));

        static string Text(string path) => File.ReadAllText(path).ReplaceLineEndings();
    }

    [SkippableFact]
    public void TheApplicationStartsTheGeneratedCAndWatchesIt()
    {
        using NanoBuilder builder = Builder();
        using VirtualEsp32 board = Start(image.Scenario, builder);
        const string Running =
            "State 3. CAN: 0 bus-offs, 0 lost frames, 0 bus errors, 0 send failures; error counters 0 and 0.";
        Assert.True(board.RunUntil(() => board.Printed.Contains(Running)), string.Join('\n', board.Printed));
        board.RunFor(0.1);
        Assert.True(board.BrakesOpen);
        Assert.Equal((NodeState.Running, false), (board.Machine.Report.Status?.State, board.Machine.Report.IsForeign));
    }

    [SkippableFact]
    public void AnApplicationOfAnotherScenarioDoesNotArmAndSaysWhyInItsOutputAndOnTheBus()
    {
        Scenario other = Examples.With("board = { build = 'native', alive = 26 }\ncontroller.margin = 0.04");
        using NanoBuilder builder = Builder();
        using VirtualEsp32 board = Start(other, builder);
        string cause =
            $"the image has configuration {Wording.Hash(image.Scenario)}, and this application {Wording.Hash(other)}.";
        Assert.True(
            board.RunUntil(() =>
                board.Machine.Report.IsForeign
                && board.Printed.Any(line => line.Contains(cause, StringComparison.Ordinal))
            ),
            string.Join('\n', board.Printed)
        );
        Assert.Equal(
            (NodeState.Fault, FaultCode.WrongImage),
            (board.Machine.Report.Status?.State, board.Machine.Report.Status?.Fault)
        );
        Assert.False(board.BrakesWereOpen);
    }

    private static NanoBuilder Builder()
    {
        Tool.Need(() => NanoPackages.Resolve(NanoPackages.Core));
        return Tool.Need(() => new NanoBuilder());
    }

    /// <summary>The image is always that of the fixture's scenario.</summary>
    private VirtualEsp32 Start(Scenario application, NanoBuilder builder)
    {
        string host = Environment.GetEnvironmentVariable(Host);
        Skip.If(string.IsNullOrEmpty(host), $"It needs a Linux host of nanoCLR with the interop assembly, in {Host}.");
        NanoAssembly[] assemblies = NativeProject.BuildApplication(application, builder);
        var start = new ProcessStartInfo(host, ["--assemblies", .. assemblies.Select(assembly => assembly.Pe)]);
        start.Environment["LD_PRELOAD"] = image.Library;
        return new VirtualEsp32(application, application.File.Run with { Duration = 600 }, start);
    }
}
