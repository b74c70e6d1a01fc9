using DcrCbf.Cli.Can;
using DcrCbf.Cli.Firmware;
using DcrCbf.Cli.Identifying;
using DcrCbf.Dynamics;
using DcrCbf.IO;
using DcrCbf.Scenarios;
using DcrCbf.Simulation;
using DcrCbf.Tests.Support;
using DcrCbf.Tests.Valves;
using DcrCbf.Verification.Identification;

namespace DcrCbf.Tests.Identification;

/// <summary>The move gives back servos and valves that are not as their scenario states.</summary>
[Trait(Category.Name, Category.Slow)]
public sealed class SpeedRecoveryTests : IDisposable
{
    private static readonly TestMachine Valves = TestMachine.Valves;
    private static readonly TestMachine Servos = TestMachine.Servos;

    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [MemberData(nameof(Excavator.SensorKinds), MemberType = typeof(Excavator))]
    public void OfValvesWithEachKindOfSensor(string sensors)
    {
        TestMachine machine = Valves.WithTables(Excavator.Sensors(sensors));
        Assert.Equal(["speed_lag", "deadband", "full_speed", "full_speed_back"], Recover(machine).Estimates().Keys);
    }

    [Theory]
    [InlineData("odrive")]
    [InlineData("canopen")]
    public void OfServosFromALogAndFromATrace(string protocol)
    {
        TestMachine machine = Servos.WithDriveKeys($"protocol = '{protocol}'");
        Assert.Equal(["speed_lag", "speed_error"], Recover(machine).Estimates().Keys);
        machine.Identify(folder, folder["trace.csv"], "--json").Exits(0).Json.AssertRecovers(machine.Truth.File);
    }

    [Fact]
    public void OfValvesFromATrace()
    {
        TestMachine.Record(folder, Valves.Truth);
        Valves.Identify(folder, folder["trace.csv"], "--json").Exits(0).Json.AssertRecovers(Valves.Truth.File);
    }

    /// <summary>The simulated valve's latency begins with its command, and the scenario's with the SYNC.</summary>
    [Fact]
    public void OnATimedBusTheLagHoldsTheTimeFromTheSyncToTheCommand()
    {
        Scenario truth = Valves.Truth;
        string log = TestMachine.Record(folder, truth, truth.File.Run with { Bus = BusModel.Timed });
        BusCycle cycle = new CycleCutter(truth.File).Cut(new CanLogReader(log), null)[1000];
        Dictionary<string, double[]> values = TestMachine.TrueValues(truth.File, truth.File.Run.Plant.Errors);
        values[Keys.SpeedLag] = PerJoint.Of(i =>
            truth.File.Commands.Lag[i] + cycle.Commands[i].Value.Time - cycle.Start
        );
        Valves.Identify(folder, log, "--json").Exits(0).Json.AssertRecovers(values);
    }

    [Fact]
    public void ThePrintedKeysLoadAsTheValves()
    {
        ScenarioFile pasted = Pasted(Valves);
        ScenarioFile truth = Valves.Truth.File;
        Assert.Equal(truth.Commands.Lag, pasted.Commands.Lag, Near(0.01));
        Assert.Equal(truth.Commands.Valves.Deadband, pasted.Commands.Valves.Deadband, Near(0.01));
        Assert.Equal(truth.Commands.Valves.FullSpeed, pasted.Commands.Valves.FullSpeed, Near(0.05));
        Assert.Equal(truth.Commands.Valves.FullSpeedBack, pasted.Commands.Valves.FullSpeedBack, Near(0.05));
        Assert.Equal(PerJoint.All(0.15), pasted.Envelope.Plant.SpeedError);
        Assert.InRange(pasted.Envelope.Plant.ActuatorLag, 0.001, 0.02);
    }

    [Fact]
    public void ThePrintedEnvelopeHoldsTheServos()
    {
        TestMachine unwary = Servos with { Known = Servos.Known.Replace("0.05", "0", StringComparison.Ordinal) };
        string log = TestMachine.Record(folder, Servos.Truth);
        ScenarioFile pasted = Paste(unwary, unwary.Identify(folder, log).Exits(0).Output);
        double[] errors = Servos.Truth.File.Run.Plant.Errors.SpeedError;
        Assert.Equal(errors, pasted.Run.Plant.Errors.SpeedError, Near(0.002));
        Assert.All(PerJoint.Indices, i =>
            Assert.InRange(pasted.Envelope.Plant.SpeedError[i] - Math.Abs(errors[i]), 0, 0.005)
        );
    }

    /// <summary>The log is that of a stick whose spool needs 0.06 more travel toward the lower limit.</summary>
    [Fact]
    public void OfTwoDeadbandsTheSmallerIsTakenAndTheOtherIsNamed()
    {
        const int Stick = 2;
        ScenarioFile given = Valves.Given;
        var reader = new CanLogReader(TestMachine.Record(folder, Valves.Truth));
        MotionLog log = new BusLog(given, new CycleCutter(given).Cut(reader, null)).Read(new SourceLocation("log"));
        foreach (LoggedCycle cycle in log.Cycles.Where(cycle => cycle.Command[Stick] < 0))
        {
            cycle.Command[Stick] -= 0.06;
        }

        var machine = new IdentifiedMachine(given, log);

        Assert.Equal(0.14, machine.Estimates[Keys.Deadband].ElementAt(Stick).Value, 0.01);
        Assert.Matches(@"'stick' has a deadband of 0\.1[345] .* of 0\.(19|2|21) ", Assert.Single(machine.Warnings));
    }

    [Fact]
    public void AJointThatMovesOneWayShowsNoSpeedBack()
    {
        string move = "[run]\nduration = 4.8\n[reference]" + TestMove.Write(Valves.Given).Split("[reference]")[1];
        string log = TestMachine.Record(folder, Valves.Making(move));
        JsonElement result = Valves.Identify(folder, log, "--json").Exits(1).Json;
        Assert.Matches("full_speed_back of [^\"]*bucket", string.Join('\n', result.Refusals()));
        Assert.Null(result.Text("keys"));
    }

    [Fact]
    public void AValveWhoseSignIsWrongIsSuspected()
    {
        Tool run = Mistaken(Valves, "sign = [1, -1, -1, 1]", "sign = [1, -1, 1, 1]").Exits(1);
        Assert.Matches("full_speed of 'stick' would have to be -0.* Are drives.sign", run.Output);
        Assert.DoesNotContain("[envelope]", run.Output, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(
        "[robot]",
        "sensor = { joint = 'boom', node_id = 9 }\n[robot]",
        "'boom', from the sensor with id 0x289"
    )]
    [InlineData("[robot]", "sensor = { joint = 'boom', offset = 3 }\n[robot]", "offset of its [[sensor]]")]
    [InlineData("sign =", "node_id = [1, 2, 3, 9]\nsign =", "no command for joint 'bucket'")]
    [InlineData("[robot]", "can.node_id = 100\n[robot]", "no command for joint 'swing'")]
    public void AnotherScenariosLogIsBadInput(string right, string wrong, string complaint) =>
        Mistaken(Valves, right, wrong).Refuses("traffic.log", complaint);

    [Fact]
    public void SensorsWithAnIntervalNeedTheFramesTimes()
    {
        TestMachine machine = Valves.WithTables(Excavator.Module);
        IEnumerable<string> lines = File.ReadLines(TestMachine.Record(folder, machine.Truth));
        string untimed = folder.Write("untimed.log", string.Join('\n', lines.Select(line => line.Split(") ")[1])));
        machine.Identify(folder, untimed).Refuses("no steady times");
    }

    private static Func<double, double, bool> Near(double tolerance) => (x, y) => Math.Abs(x - y) <= tolerance;

    /// <summary>The printed [envelope] takes the place of the stated one.</summary>
    private static ScenarioFile Paste(TestMachine machine, string output)
    {
        string robotAndDrives = machine.Known[machine.Known.IndexOf("[robot]", StringComparison.Ordinal)..];
        return ScenarioFile.Parse(robotAndDrives + output.Split("[drives]")[1], "pasted.toml");
    }

    private ScenarioFile Pasted(TestMachine machine) =>
        Paste(machine, machine.Identify(folder, TestMachine.Record(folder, machine.Truth)).Exits(0).Output);

    private Tool Mistaken(TestMachine machine, string right, string wrong) =>
        (machine with { Known = machine.Known.Replace(right, wrong, StringComparison.Ordinal) }).Identify(
            folder,
            TestMachine.Record(folder, machine.Truth)
        );

    private JsonElement Recover(TestMachine machine)
    {
        JsonElement result = machine
            .Identify(folder, TestMachine.Record(folder, machine.Truth), "--json")
            .Exits(0)
            .Json;
        result.AssertRecovers(machine.Truth.File);
        return result;
    }
}
