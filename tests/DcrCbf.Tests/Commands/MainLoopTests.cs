using DcrCbf.Cli.Firmware;
using DcrCbf.Compiler.Sources;
using DcrCbf.Node.Status;
using DcrCbf.Simulation.Running;
using DcrCbf.Tests.Support;

namespace DcrCbf.Tests.Commands;

/// <summary>
/// The board's own Main, pins and guard on the real nanoCLR, whose scheduler decides when another thread runs. A script
/// works the emergency stop for twenty cycles, and the next one hangs.
/// </summary>
public class MainLoopTests
{
    [SkippableTheory]
    [InlineData("cycle > 2 || (cycle == 2 && time > 9000)", "...##################")]
    [InlineData("cycle == 2 && time > 3000 && time < 4000", "...#####")]
    [InlineData("cycle >= 2 && cycle < 10 && (cycle < 4 || cycle % 2 == 1)", "...#############")]
    public void AnOpeningReachesTheNextCycleAndABouncingContactStaysPressed(string contactIsOpen, string presses)
    {
        // The 50 ms of settling end at a cycle's start, so either side of it is right.
        string seen = Run(contactIsOpen)[0];
        Assert.Contains(seen, new[] { presses, presses + "#" }.Select(start => start.PadRight(21, '.')));
    }

    [SkippableFact]
    public void AHungCycleEndsWithTheBrakesClosedForGoodAndARestart() =>
        Assert.Equal(
            ["20 signs of life", "brakes open", "brakes closed, restarting", "brakes closed"],
            Run(hangMicroseconds: 51_000, secondsToWait: 60)[1..]
        );

    [SkippableFact]
    public void ACycleThatIsOnlyLateIsLeftToTheNode() =>
        Assert.Equal("brakes open", Run(hangMicroseconds: 20_000, secondsToWait: 0.3)[3]);

    [SkippableFact]
    public void AfterTheRestartTheNodeIsTold() => Assert.Equal("reported a hang", Run(wokeByTimer: true)[0]);

    [Fact]
    public void ANodeThatIsToldOfAHangTellsTheHostAndStaysOff()
    {
        Rig rig = Examples.FullSpeed.Rig(1);
        rig.Node.ReportHang();
        rig.RunFor(2);
        Assert.Equal((FaultCode.HungCycle, false), (rig.Machine.Report.Status?.Fault, rig.Machine.Plant.HasBegun));
    }

    private static string[] Run(
        string contactIsOpen = "false",
        int hangMicroseconds = 0,
        double secondsToWait = 0,
        bool wokeByTimer = false
    )
    {
        Tool.Need(ExternalTool.NanoClr);
        Tool.Need(ExternalTool.MetadataProcessor);
        string script = FormattableString.Invariant(
            $$"""
            static class Script
            {
                public const bool WokeByTimer = {{(wokeByTimer ? "true" : "false")}};
                public const int HangMicroseconds = {{hangMicroseconds}};
                public const double SecondsToWait = {{secondsToWait}};
                public static bool ContactIsOpen(int cycle, int time) => {{contactIsOpen}};
            }
            """
        );
        KeyValuePair<string, string>[] sources =
        [
            .. ShippedSources
                .In("firmware/DcrCbf.Esp32/", "firmware/DcrCbf.Node/Hardware/", "firmware/DcrCbf.Node/Status/")
                .Where(file => !file.Key.EndsWith("Mcp2515Wiring.cs", StringComparison.Ordinal)),
            .. Examples
                .With("board.alive = 26")
                .Firmware.Sources.Where(file => file.Key == ConfigurationSources.BoardSettings),
            new("VirtualEsp32.cs", File.ReadAllText(Repo.File("tests/DcrCbf.Tests/Data/VirtualEsp32.cs.txt"))),
            new("Script.cs", script),
        ];
        using var builder = new NanoBuilder();
        NanoAssembly[] core = NanoPackages.Resolve(NanoPackages.Core);
        NanoAssembly program = builder.Build("Board", sources, core, executable: true);
        return NanoProgram.Results(new Interpreter().Run([.. core, program], "End of script"));
    }
}
