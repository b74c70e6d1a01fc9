using DcrCbf.Cli.Firmware;
using DcrCbf.Compiler;
using DcrCbf.Dynamics;
using DcrCbf.Scenarios;
using DcrCbf.Simulation;
using DcrCbf.Simulation.Running;
using DcrCbf.Tests.Support;

namespace DcrCbf.Tests.Valves;

[Trait(Category.Name, Category.Slow)]
public class ValveBenchTests
{
    [Theory]
    [MemberData(nameof(Excavator.SensorKinds), MemberType = typeof(Excavator))]
    public void ARunsOwnLogReplaysExactly(string sensors) => AssertReplays(Excavator.Text(Excavator.Sensors(sensors)));

    [Theory]
    [MemberData(nameof(Excavator.SensorKinds), MemberType = typeof(Excavator))]
    public void TheSpecialisedNodeSendsTheSameFramesOnBothBuses(string sensors)
    {
        Scenario scenario = Excavator.With(Excavator.Sensors(sensors));
        NodeFactory specialised = scenario.Firmware.LoadSpecialisedNode();
        RunSetup run = scenario.File.Run with { Faults = [new(FaultKind.DriveReboot, 2, Joint: 1, Duration: 0.5)] };
        foreach (BusModel bus in Enum.GetValues<BusModel>())
        {
            BoardTape tape = BoardTape.Record(scenario, run, bus);
            Assert.InRange(tape.Cycles.Count(cycle => cycle.Controlling), 195, 215);
            Assert.Contains(tape.Sent, sent => sent.Frame is { Extended: true, Id: 0x0CFE347F });
            Assert.Null(new FrameComparison(tape, tape.Play(specialised), "the specialised one").FirstDifference);
        }
    }

    internal static void AssertReplays(string text)
    {
        using var folder = new ScratchFolder();
        string scenario = folder.Write("scenario.toml", text);
        Tool.Run("simulate", scenario, "--log", "--out", folder.Path).Exits(0);
        JsonElement result = Tool.Run("replay", scenario, folder["traffic.log"], "--json").Exits(0).Json;
        Assert.InRange(result.Number("compared_cycles"), 150, 310);
        Assert.Equal(PerJoint.Zeros(), result.Numbers("largest_difference"));
    }
}
