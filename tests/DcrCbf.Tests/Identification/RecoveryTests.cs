using System.IO.Compression;
using DcrCbf.Cli.Firmware;
using DcrCbf.Dynamics;
using DcrCbf.Scenarios;
using DcrCbf.Simulation;
using DcrCbf.Tests.Support;
using DcrCbf.Verification.Identification;

namespace DcrCbf.Tests.Identification;

/// <summary>The move that identify prints, recorded with noise, gives the machine back.</summary>
public sealed class RecoveryTests : IDisposable
{
    private static readonly TestMachine Excavator = TestMachine.Excavator;

    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void OfTheExcavator() => Assert.Equal(9, Recover(Excavator).Estimates().Count);

    [Fact]
    public void OfTheTelehandlerOnCanOpenInWind() =>
        Assert.False(Recover(TestMachine.Telehandler).GetProperty("differenced_velocity").GetBoolean());

    [SkippableFact]
    [Trait(Category.Name, Category.Slow)]
    public void OfAGearedUr5WithStiction() => Assert.Equal(9, Recover(TestMachine.Ur5).Estimates().Count);

    /// <summary>The steps of their readings show as the encoders' resolution.</summary>
    [Theory]
    [Trait(Category.Name, Category.Slow)]
    [InlineData("damiao")]
    [InlineData("cubemars")]
    public void OfADeskArmInMitMode(string dialect)
    {
        TestMachine machine = TestMachine.Desk.WithDriveKeys($"protocol = 'mit'\ndialect = '{dialect}'");
        ScenarioFile truth = machine.Truth.File;
        Uncertainty plant = truth.Run.Plant.Errors with { EncoderResolution = PerJoint.Of(truth.Drives.CountStep) };
        Identify(machine, TestMachine.Record(folder, machine.Truth))
            .AssertRecovers(TestMachine.TrueValues(truth, plant));
    }

    [Fact]
    public void ADifferencedVelocityIsToldFromALag()
    {
        Scenario truth = Excavator.Truth;
        Uncertainty errors = truth.File.Run.Plant.Errors with { DifferencedVelocity = true };
        RunSetup run = truth.File.Run with { Plant = truth.File.Run.Plant with { Errors = errors } };

        JsonElement result = Identify(Excavator, TestMachine.Record(folder, truth, run));

        result.AssertRecovers(truth.File);
        Assert.True(result.GetProperty("differenced_velocity").GetBoolean());
    }

    [Theory]
    [Trait(Category.Name, Category.Slow)]
    [InlineData("odrive", 0)]
    [InlineData("odrive", 0.025)]
    [InlineData("canopen", 0.004)]
    [InlineData("canopen", 0.025)]
    public void TheLatencyIsNoPartOfTheLag(string protocol, double latency)
    {
        TestMachine machine = Excavator.WithDriveKeys($"protocol = '{protocol}'");
        string run = $"[run]\nlatency = {latency}";
        Scenario truth = machine.Making(TestMove.Write(machine.Given).Replace("[run]", run, StringComparison.Ordinal));
        string log = TestMachine.Record(folder, truth);

        Identify(machine.WithDriveKeys(run), log).AssertRecovers(truth.File);
        Identify(machine.WithDriveKeys(run), folder["trace.csv"]).AssertRecovers(truth.File);
    }

    /// <summary>
    /// There each drive is read at its own time, and that time's jitter adds to the positions' noise.
    /// </summary>
    [Fact]
    public void TheFramesTimesKeepTheLagRightOnATimedBus()
    {
        Scenario truth = Excavator.Truth;
        string log = TestMachine.Record(folder, truth, truth.File.Run with { Bus = BusModel.Timed });

        Estimate lag = Identify(Excavator, log).Estimates()[Keys.ActuatorLag].Single();

        Assert.Equal(truth.File.Run.Plant.Errors.ActuatorLag, lag.Value, tolerance: 0.0003);
    }

    [Fact]
    public void ATraceGivesTheDynamicsAndSaysNothingOfTheSensors()
    {
        TestMachine.Record(folder, Excavator.Truth);

        Tool run = Excavator.Identify(folder, folder["trace.csv"], "--json").Exits(0);

        run.Json.AssertRecovers(Excavator.Truth.File);
        Assert.Contains("true state", run.Errors, StringComparison.Ordinal);
        Assert.DoesNotMatch("velocity|noise|encoder", run.Json.Text("keys"));
    }

    [Fact]
    public void AStatedRotorChangesNothing()
    {
        string log = TestMachine.Record(folder, Excavator.Truth);
        Assert.Equal(
            Identify(Excavator, log).Estimates(),
            Identify(Excavator.WithDriveKeys("rotor_inertia = 1"), log).Estimates()
        );
    }

    [Fact]
    public void ThePrintedKeysLoadAndTheirEnvelopeHoldsTheMachine()
    {
        string output = Excavator.Identify(folder, TestMachine.Record(folder, Excavator.Truth)).Exits(0).Output;
        ScenarioFile pasted = Excavator.WithDriveKeys(output.Split("[drives]")[1]).Given;

        ScenarioFile truth = Excavator.Truth.File;
        Assert.All(PerJoint.Indices, i => Assert.Equal(1, pasted.Segments[i].Rotor / truth.Segments[i].Rotor, 0.1));
        Dictionary<string, double[]> bounds = pasted.Envelope.Plant.Amounts().ToDictionary();
        foreach ((string key, double[] values) in truth.Run.Plant.Errors.Amounts())
        {
            Assert.True(values.Zip(bounds[key]).All(pair => Math.Abs(pair.First) <= pair.Second), key);
        }

        Assert.InRange(pasted.Envelope.Plant.Payload, 300, 330);
        Assert.Equal(300, pasted.Run.Plant.Errors.Payload, tolerance: 15);
    }

    [Fact]
    public void TheEnvelopeKeepsAPayloadThatWasNotCarriedThatDay()
    {
        TestMachine machine = Excavator.WithDriveKeys("[envelope]\npayload = 1500");
        string keys = Identify(machine, TestMachine.Record(folder, Excavator.Truth)).Text("keys");
        string[] envelopeAndPlant = keys.Split("[plant]");
        Assert.DoesNotContain("payload", envelopeAndPlant[0], StringComparison.Ordinal);
        Assert.Contains("payload", envelopeAndPlant[1], StringComparison.Ordinal);
    }

    /// <summary>Data/mujoco/README.md has these values.</summary>
    [Fact]
    public void OfTheExcavatorInMuJoCo()
    {
        using (
            var packed = new GZipStream(File.OpenRead(Repo.Data("mujoco/readings.csv.gz")), CompressionMode.Decompress)
        )
        {
            folder.Write("readings.csv", new StreamReader(packed).ReadToEnd());
        }

        ScenarioFile truth = ScenarioFile.Read(Repo.Data("mujoco/scenario.toml"));
        Uncertainty plant = truth.Run.Plant.Errors with
        {
            Payload = 250,
            ActuatorLag = 0.006,
            VelocityLag = PerJoint.All(0.009),
            EncoderResolution = PerJoint.All(1e-4),
            PositionNoise = PerJoint.All(3e-5),
            VelocityNoise = PerJoint.All(0.001),
        };

        Tool run = Tool.Run("identify", Repo.Example("full-speed"), folder["readings.csv"], "--json").Exits(0);

        run.Json.AssertRecovers(TestMachine.TrueValues(truth, plant));
        Assert.Contains("taken to hold readings", run.Errors, StringComparison.Ordinal);
    }

    private JsonElement Identify(TestMachine machine, string log) =>
        machine.Identify(folder, log, "--json").Exits(0).Json;

    private JsonElement Recover(TestMachine machine)
    {
        JsonElement result = Identify(machine, TestMachine.Record(folder, machine.Truth));
        result.AssertRecovers(machine.Truth.File);
        return result;
    }
}
