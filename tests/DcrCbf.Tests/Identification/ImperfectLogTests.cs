using DcrCbf.Cli.Firmware;
using DcrCbf.Scenarios;
using DcrCbf.Simulation;
using DcrCbf.Tests.Support;
using DcrCbf.Verification.Identification;

namespace DcrCbf.Tests.Identification;

/// <summary>What a real recording has besides the move is left out.</summary>
[Trait(Category.Name, Category.Slow)]
public sealed class ImperfectLogTests : IDisposable
{
    private static readonly TestMachine Excavator = TestMachine.Excavator;

    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData(FaultKind.EmergencyStop, "traffic.log")]
    [InlineData(FaultKind.EmergencyStop, "trace.csv")]
    [InlineData(FaultKind.NanReading, "traffic.log")]
    [InlineData(FaultKind.StaleJoint, "traffic.log")]
    public void NothingCountsFromShortlyBeforeAFault(FaultKind kind, string file)
    {
        const int FaultCycle = 2000;
        Scenario truth = Excavator.Truth;
        var fault = new ScheduledFault(kind, FaultCycle * truth.File.Period, 1, 100);
        TestMachine.Record(folder, truth, truth.File.Run with { Faults = [fault] });

        JsonElement result = Identify(folder[file]).Json;

        result.AssertRecovers(truth.File);
        Assert.All(result.Numbers("sliding_cycles"), cycles => Assert.InRange(cycles, 1500, FaultCycle - 40));
    }

    [Fact]
    public void FramesAndWholeCyclesThatTheLoggerLostSpoilNothing()
    {
        IEnumerable<string> kept = Lines().Where((_, line) => line % 2999 != 0 && line % 9000 < 8800);
        Identify(Save(kept)).Json.AssertRecovers(Excavator.Truth.File);
    }

    [Fact]
    public void ALogWithoutTimesGivesAWiderLag()
    {
        string[] lines = Lines();
        Estimate timed = Identify(Save(lines)).Json.Estimates()[Keys.ActuatorLag].Single();

        Tool untimed = Identify(Save(lines.Select(line => line.Split(") ")[1])));

        untimed.Json.AssertRecovers(Excavator.Truth.File);
        Assert.InRange(untimed.Json.Estimates()[Keys.ActuatorLag].Single().High - timed.High, 0.002, 0.003);
        Assert.Contains("no steady times", untimed.Errors, StringComparison.Ordinal);
    }

    [Fact]
    public void TheMovePlayedTwiceGivesNarrowerIntervals()
    {
        string[] first = Lines();
        double once = FrictionDoubt(Identify(Save(first)).Json);

        JsonElement twice = Identify(Save([.. first, .. Lines(seed: 2)])).Json;

        twice.AssertRecovers(Excavator.Truth.File);
        Assert.InRange(FrictionDoubt(twice), 0.5 * once, 0.9 * once);

        static double FrictionDoubt(JsonElement result) =>
            result.Estimates()[Keys.Coulomb].Sum(friction => friction.High - friction.Low);
    }

    [Fact]
    public void OneOfSeveralChannelsMustBeChosen()
    {
        string[] lines = Lines();
        string log = Save([lines[0].Replace("can0", "can1", StringComparison.Ordinal), .. lines]);

        Excavator.Identify(folder, log).Refuses("--channel");
        Excavator
            .Identify(folder, log, "--channel", "can0", "--json")
            .Exits(0)
            .Json.AssertRecovers(Excavator.Truth.File);
    }

    private string[] Lines(int seed = 1) =>
        File.ReadAllLines(TestMachine.Record(folder, Excavator.Truth, Excavator.Truth.File.Run with { Seed = seed }));

    private string Save(IEnumerable<string> lines) => folder.Write("changed.log", string.Join('\n', lines));

    private Tool Identify(string log) => Excavator.Identify(folder, log, "--json").Exits(0);
}
