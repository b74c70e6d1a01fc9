using DcrCbf.Cli.Firmware;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Signals;
using DcrCbf.Scenarios.Toml;
using DcrCbf.Simulation;
using DcrCbf.Tests.Support;

namespace DcrCbf.Tests.Identification;

/// <summary>A log that shows too little, or is not the scenario's, gives no keys.</summary>
public sealed class RefusalTests : IDisposable
{
    private static readonly TestMachine Excavator = TestMachine.Excavator;

    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void AJointThatStandsStillIsNamedAndTheMoveThatIsOfferedWorks()
    {
        JsonElement refused = Refused("kind = 'sine'\namplitude = [0.2, 0.2, 0, 0.2]\nrate = 1", duration: 12);
        Assert.Matches("^Joint 'stick' moves too little", Assert.Single(refused.Refusals()));
        Assert.Empty(refused.Estimates());
        Assert.Null(refused.Text("keys"));

        Scenario offered = Excavator.Making(refused.Text("move"));
        string log = TestMachine.Record(folder, offered);

        Excavator.Identify(folder, log, "--json").Exits(0).Json.AssertRecovers(offered.File);
    }

    [Fact]
    public void ASteadyJogShowsNoRotorNoLagAndNoKindOfFriction()
    {
        string jog = "kind = 'steps'\nquantity = 'velocity'\ntimes = [0]\ntargets = [[0.06, 0.04, 0.06, 0.06]]";
        string refusals = string.Join('\n', Refused(jog, duration: 12).Refusals());
        Assert.All(["rotor_inertia of 'swing', 'boom'", "viscous", "coulomb", "actuator_lag", "velocity_lag"], key =>
            Assert.Contains($"does not excite {key}", refusals, StringComparison.Ordinal)
        );
    }

    /// <summary>Its few long moves do not tell dry friction from its wind.</summary>
    [Fact]
    public void TheTelehandlersOwnRunShowsAllButItsCoulombFriction()
    {
        Scenario example = Examples.With("", "telehandler");
        string log = TestMachine.Record(folder, example);

        JsonElement result = Tool.Run("identify", Repo.Example("telehandler"), log, "--json").Exits(1).Json;

        Assert.Contains("coulomb", Assert.Single(result.Refusals()), StringComparison.Ordinal);
        Assert.DoesNotContain("coulomb", result.Estimates().Keys);
        Assert.Null(result.Text("keys"));
        result.AssertRecovers(example.File);
    }

    [Theory]
    [InlineData("run.start = [2.9, 1, -0.6, 0.5]")]
    [InlineData("run.start = [0, 0.17, -1.61, -0.91]")]
    public void TheMoveStaysInsideTheLimitsFromAnyStart(string start)
    {
        ScenarioFile scenario = Examples.With(start).File;
        double[] travel = Tool.Run("identify", folder.Save(start), "--json").Exits(0).Json.Numbers("travel");
        Assert.All(travel.Index(), joint =>
            Assert.True(scenario.Limits.Clearance(joint.Index, scenario.Run.Start[joint.Index] + joint.Item) > 0.3)
        );
    }

    [Theory]
    [InlineData("node_id = [3, 1, 6, 2]", "node_id = [3, 1, 7, 2]", "no reading of joint 'stick'")]
    [InlineData("node_id =", "protocol = 'canopen'\nnode_id =", "drives.protocol")]
    [InlineData("gear_ratio = [300,", "gear_ratio = [3,", "joint 'swing' lie far outside")]
    [InlineData("[robot]", "can.host_id = 0x500\n[robot]", "can.host_id = 0x500")]
    [InlineData("[robot]", "controller.period = 0.02\n[robot]", "cycles are 0.01 s apart")]
    public void AnotherScenariosLogIsBadInput(string right, string wrong, string complaint) =>
        Mistaken(right, wrong).Refuses("traffic.log", complaint);

    [Theory]
    [InlineData("answers = 'cyclic'", "answers = \"polled\"")]
    [InlineData("command = 'speed'\nprotocol = 'mit'", "drives.command = \"torque\"")]
    public void TrafficThatCannotBeFittedIsRefusedAndWarnedOfBeforeItIsRecorded(string drives, string advice)
    {
        string scenario = folder.Write("arm.toml", $"{TestMachine.Desk.Known}\n{drives}");
        Assert.Contains(advice, Tool.Run("identify", scenario).Exits(0).Errors, StringComparison.Ordinal);
        Tool.Run("identify", scenario, folder.Write("a.log", "(0.0) can0 080#\n")).Refuses("a.log", advice);
    }

    [Fact]
    public void ALatencyThatIsTooLongIsNamed() =>
        Assert.Contains(
            "Is run.latency too long?",
            Mistaken("[robot]", "run.latency = 0.03\n[robot]").Exits(1).Output,
            StringComparison.Ordinal
        );

    [Theory]
    [InlineData("sign = [1, -1, 1, -1]", "sign = [1, 1, 1, -1]")]
    [InlineData("900, 500", "900, 400")]
    public void WrongGearsGiveNoKeysAndAreSuspected(string right, string wrong)
    {
        string output = Mistaken(right, wrong).Exits(1).Output;
        Assert.Contains("[drives] table", output, StringComparison.Ordinal);
        Assert.DoesNotContain("[envelope]", output, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("a.log", "", "found no CAN frames")]
    [InlineData("a.csv", "", "found no header")]
    [InlineData("a.TSV", "t,q1,q2,q3,q4\n0,0,0,0,0\n", "no column 'v1'")]
    [InlineData("a.csv", "t,q1,q2,q3,q4,v1,v2,v3,v4,u1,u2,u3,u4,state\n0,0,0,0,0,0,0,0,0,0,0,0,0,on\n", "a.csv:2")]
    public void ABrokenFileIsBadInput(string name, string text, string complaint) =>
        Excavator.Identify(folder, folder.Write(name, text)).Refuses(complaint);

    [Fact]
    public void ATableOfOneRowIsRefused()
    {
        string table = folder.Write("a.csv", "t,q1,q2,q3,q4,v1,v2,v3,v4,u1,u2,u3,u4\n0,0,0,0,0,0,0,0,0,0,0,0,0\n");
        Assert.Equal(4, Excavator.Identify(folder, table, "--json").Exits(1).Json.Refusals().Length);
    }

    private JsonElement Refused(string reference, double duration)
    {
        Scenario truth = Excavator.Truth;
        var table = new Section("reference", TomlReader.Parse(reference, "reference"), default);
        RunSetup run = truth.File.Run with
        {
            Duration = duration,
            Quantity = table.Choice<Quantity>("quantity") ?? Quantity.Position,
            Reference = Reference.Read(table, truth.File.Run.Start),
        };
        return Excavator.Identify(folder, TestMachine.Record(folder, truth, run), "--json").Exits(1).Json;
    }

    private Tool Mistaken(string right, string wrong)
    {
        TestMachine mistaken = Excavator with
        {
            Known = Excavator.Known.Replace(right, wrong, StringComparison.Ordinal),
        };
        return mistaken.Identify(folder, TestMachine.Record(folder, Excavator.Truth));
    }
}
