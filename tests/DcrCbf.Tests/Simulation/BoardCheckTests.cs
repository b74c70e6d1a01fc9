using System.Text.RegularExpressions;
using DcrCbf.Compiler.Sources;
using DcrCbf.Node.Status;
using DcrCbf.Scenarios;
using DcrCbf.Simulation;
using DcrCbf.Simulation.Running;
using DcrCbf.Tests.Support;
using DcrCbf.Verification.Checks;

namespace DcrCbf.Tests.Simulation;

/// <summary>What the check says of the board's speed and pins.</summary>
public partial class BoardCheckTests
{
    [Theory]
    [MemberData(nameof(Examples.Protocols), MemberType = typeof(Examples))]
    [Trait(Category.Name, Category.Slow)]
    public void AnUnmeasuredBoardGetsAWarningAndAPeriodThatFitsTheSlowest(string protocol)
    {
        string drives = Examples.Drives(protocol);
        Finding finding = Judge(drives);
        Assert.Equal(Outcome.Warn, finding.Outcome);
        Assert.Contains("board.speed", finding.Text, StringComparison.Ordinal);
        Assert.True(RunOnTheSlowest(drives).Node.Sequencer.Fault is FaultCode.DeadlineMissed or FaultCode.CycleSkipped);

        string mended = $"{drives}\n{Advice(finding)}";
        Assert.Equal(Outcome.Pass, Judge(mended).Outcome);
        Rig rig = RunOnTheSlowest(mended);
        Assert.Equal((FaultCode.None, true), (rig.Node.Sequencer.Fault, rig.Machine.Plant.HasBegun));
    }

    [Theory]
    [Trait(Category.Name, Category.Slow)]
    [InlineData("board.speed = 135", Outcome.Pass)]
    [InlineData("board.speed = 135\ncontroller.iterations = 20", Outcome.Warn)]
    [InlineData("board.speed = 60", Outcome.Warn)]
    [InlineData("board.speed = 20", Outcome.Fail)]
    [InlineData("board = { speed = 135, spi_clock = 200000 }", Outcome.Fail)]
    public void AMeasuredSpeedReplacesTheEstimateAndTheQpAndTheWireCount(string changes, Outcome expected)
    {
        Finding finding = Judge(changes);
        Assert.Equal(expected, finding.Outcome);
        if (expected != Outcome.Pass)
        {
            Assert.Equal(Outcome.Pass, Judge($"{changes}\n{Advice(finding)}").Outcome);
        }
    }

    [Fact]
    public void TheSpiClockReachesTheBoardAndTheSpeedChangesNothingThere()
    {
        Assert.Contains(
            "SpiClockHertz = 2000000;",
            Examples.With("board.spi_clock = 2000000").Firmware.Sources[ConfigurationSources.BoardSettings],
            StringComparison.Ordinal
        );
        Assert.Equal(Examples.FullSpeed.Firmware.Sources, Examples.With("board.speed = 135").Firmware.Sources);
    }

    [Theory]
    [InlineData("brake_release = 16", "PSRAM")]
    [InlineData("alive = 17", "PSRAM")]
    [InlineData("alive = 35", "cannot serve as alive")]
    public void APinThatMayBeTakenIsAWarning(string key, string cause)
    {
        Finding pins = new SetupCheck(Examples.With($"board.{key}")).Findings().Single(found => found.Name == "pins");
        Assert.Equal(Outcome.Warn, pins.Outcome);
        Assert.Contains(cause, pins.Text, StringComparison.Ordinal);
    }

    private static Finding Judge(string changes) => new CycleTimeCheck(Examples.With(changes)).Judge();

    private static string Advice(Finding finding)
    {
        string period = Period().Match(finding.Text).Groups[1].Value;
        return $"controller.period = {period}\nrun.latency = {period}";
    }

    private static Rig RunOnTheSlowest(string changes)
    {
        Scenario scenario = Examples.With(changes);
        BoardTiming board = BoardTiming.Slowest with { QpIterations = scenario.Tuning.Settings.IterationLimit };
        var rig = new Rig(scenario, scenario.File.Run with { Duration = 20, Bus = BusModel.Timed }, timing: board);
        rig.Run();
        return rig;
    }

    [GeneratedRegex(@"controller\.period = ([\d.]+),")]
    private static partial Regex Period();
}
