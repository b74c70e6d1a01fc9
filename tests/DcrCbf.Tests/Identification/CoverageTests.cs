using DcrCbf.Cli.Firmware;
using DcrCbf.Dynamics;
using DcrCbf.Scenarios;
using DcrCbf.Simulation;
using DcrCbf.Tests.Support;
using DcrCbf.Verification.Identification;
using MathNet.Numerics.Distributions;
using Xunit.Abstractions;

namespace DcrCbf.Tests.Identification;

/// <summary>
/// Over random machines, the intervals hold the truth as often as they claim, and are not needlessly wide.
/// </summary>
[Trait(Category.Name, Category.Slow)]
public sealed class CoverageTests(ITestOutputHelper output) : IDisposable
{
    private const int Machines = 20;
    private const double Claimed = 0.95;

    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [SkippableTheory]
    [InlineData("excavator")]
    [InlineData("telehandler")]
    [InlineData("ur5")]
    public void TheIntervalsAreHonest(string robot)
    {
        TestMachine machine = robot switch
        {
            "excavator" => TestMachine.Excavator,
            "telehandler" => TestMachine.Telehandler,
            _ => TestMachine.Ur5,
        };
        ILookup<string, Outcome> outcomes = TryAll(machine, machine.Truth.File.Run.Plant.Errors);
        Assert.InRange(outcomes[Keys.RotorInertia].Average(outcome => outcome.Width / outcome.Truth), 0, 0.2);
        Assert.InRange(outcomes[Keys.VelocityLag].Average(outcome => outcome.Width), 0, 0.002);
        Assert.InRange(outcomes[Keys.ActuatorLag].Average(outcome => outcome.Width), 0, 0.002);
    }

    [Theory]
    [InlineData("valves")]
    [InlineData("servos")]
    public void ThoseOfSpeedsAreHonestToo(string drives)
    {
        TestMachine machine = drives == "valves" ? TestMachine.Valves : TestMachine.Servos;
        Uncertainty envelope = machine.Truth.File.Envelope.Plant;
        Uncertainty usual = envelope with { PayloadStep = 0, ActuatorLag = 0.02, PositionNoise = PerJoint.All(3e-5) };
        ILookup<string, Outcome> outcomes = TryAll(machine, usual);
        Assert.InRange(outcomes[Keys.SpeedLag].Average(outcome => outcome.Width / outcome.Truth), 0, 0.2);
        Assert.All(outcomes[Keys.FullSpeed], outcome => Assert.InRange(outcome.Width / outcome.Truth, 0, 0.2));
    }

    private static Uncertainty Draw(Uncertainty usual, double[] massError, Random random)
    {
        return usual with
        {
            Payload = usual.Payload * random.NextDouble(),
            MassError = Either(massError),
            RotorError = Either(PerJoint.All(0.15)),
            Viscous = Some(usual.Viscous),
            Coulomb = Some(usual.Coulomb),
            ActuatorLag = usual.ActuatorLag * random.NextDouble(),
            VelocityLag = Some(usual.VelocityLag),
            Tilt = 0.03 * random.NextDouble(),
            EncoderResolution = Some(usual.EncoderResolution),
            PositionNoise = Some(usual.PositionNoise),
            VelocityNoise = Some(usual.VelocityNoise),
            SpeedError = Either(usual.SpeedError),
        };

        double[] Either(double[] most) => PerJoint.Of(i => most[i] * (2 * random.NextDouble() - 1));

        double[] Some(double[] most) => PerJoint.Of(i => most[i] * (0.3 + 0.7 * random.NextDouble()));
    }

    /// <summary>Requires that the intervals hold the truth often enough.</summary>
    private ILookup<string, Outcome> TryAll(TestMachine machine, Uncertainty usual)
    {
        ILookup<string, Outcome> outcomes = Enumerable
            .Range(0, Machines)
            .SelectMany(seed => Try(machine, usual, seed))
            .ToLookup(outcome => outcome.Key);
        Assert.All(outcomes, key =>
        {
            int held = key.Count(outcome => outcome.Held);
            double largestError = key.Max(outcome => outcome.Error);
            output.WriteLine($"{key.Key}: {held} of {key.Count()} held, and the largest error is {largestError:G2}.");
            double chanceOfSoFew = Binomial.CDF(Claimed, key.Count(), held);
            Assert.True(chanceOfSoFew > 0.02, $"{key.Key}: {held} of {key.Count()} intervals hold the truth.");
        });
        return outcomes;
    }

    private IEnumerable<Outcome> Try(TestMachine machine, Uncertainty usual, int seed)
    {
        Scenario truth = machine.Truth;
        var random = new Random(seed);
        Uncertainty errors = Draw(usual, machine.Given.Envelope.Plant.MassError, random);
        var plant = new PlantSetup(errors, TiltDirection: Math.Tau * random.NextDouble(), PayloadTimes: []);
        string log = TestMachine.Record(folder, truth, truth.File.Run with { Seed = seed, Plant = plant });
        Dictionary<string, double[]> values = TestMachine.TrueValues(truth.File, errors);
        return machine
            .Identify(folder, log, "--json")
            .Exits(0)
            .Json.Estimates()
            .SelectMany(key => key.Value.Select((found, i) => new Outcome(key.Key, found, values[key.Key][i])));
    }

    private sealed record Outcome(string Key, Estimate Found, double Truth)
    {
        public bool Held => Found.Low <= Truth && Truth <= Found.High;

        /// <summary>Of a rotor or a speed as a share of it, and otherwise in the key's unit.</summary>
        public double Error =>
            Math.Abs(Found.Value - Truth)
            / (Key is Keys.RotorInertia or Keys.FullSpeed or Keys.FullSpeedBack ? Truth : 1);

        public double Width => Found.High - Found.Low;
    }
}
