using DcrCbf.Dynamics;
using DcrCbf.Physics;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Options;
using DcrCbf.Scenarios.Toml;
using DcrCbf.Simulation;

namespace DcrCbf.Verification.Campaigns;

/// <summary>Draws the [reference] table of an operator who aims past the limits and changes course at random.</summary>
internal sealed class OperatorDraw(Scenario scenario, Random random)
{
    /// <summary>No joint changes its command more often in a run.</summary>
    private const int MostChanges = 2000;

    private readonly JointLimits limits = scenario.File.Limits;

    public Table Draw() =>
        random.NextDouble() switch
        {
            < 0.15 => Sine(),
            < 0.7 => Steps(Quantity.Position),
            < 0.85 => Steps(Quantity.Velocity),
            _ => Steps(scenario.File.Commands.IsTorque ? Quantity.Torque : Quantity.Velocity),
        };

    private Table Sine() =>
        new()
        {
            ["kind"] = "sine",
            ["center"] = PerJoint.Of(limits.Middle),
            ["amplitude"] = PerJoint.Of(i => limits.Range(i) * random.Uniform(0.55, 1)),
            ["rate"] = PerJoint.Of(i => limits.Velocity[i] / limits.Range(i) * random.Uniform(0.5, 2)),
            ["phase"] = PerJoint.Of(_ => random.Uniform(0, Math.Tau)),
        };

    /// <summary>Each joint changes its mind after about the time that it takes to cross its range, or sooner.</summary>
    private Table Steps(Quantity quantity)
    {
        double duration = scenario.File.Run.Duration;
        bool together = random.OneIn(3);

        // Drives that take a speed get the release of all levers as one step, which makes the arm rebound.
        bool letsGo = together && quantity == Quantity.Velocity && !scenario.File.Commands.IsTorque;
        double mostCrossings = together ? 4 : 1.5;
        double[] changesAt = PerJoint.Zeros();
        double[] commands = PerJoint.Zeros();
        List<double> times = [];
        List<TomlNode> targets = [];
        for (double time = 0; time < duration; time = Math.Max(changesAt.Min(), time + scenario.File.Period))
        {
            foreach (int i in PerJoint.Indices.Where(i => together || changesAt[i] <= time))
            {
                double held = CrossingTime(i) * random.Uniform(0.1, mostCrossings);
                changesAt[i] = time + Math.Max(held, duration / MostChanges);
                commands[i] = Command(quantity, i);
            }

            targets.Add(letsGo && times.Count % 2 == 1 ? PerJoint.Zeros() : commands);
            times.Add(time);
        }

        return new Table
        {
            ["kind"] = "steps",
            ["quantity"] = Choices.NameOf(quantity),
            ["times"] = times.ToArray(),
            ["targets"] = TomlNode.List(targets),
        };
    }

    private double CrossingTime(int i) =>
        limits.Range(i) / limits.Velocity[i] + limits.Velocity[i] / scenario.Tuning.Settings.Joints[i].Braking;

    private double Command(Quantity quantity, int i) =>
        quantity switch
        {
            Quantity.Position => limits.Middle(i) + random.Sign() * limits.Range(i) * random.Uniform(0.5, 1),
            Quantity.Velocity => random.Edgy(-1, 1, atEnds: 0.7) * limits.Velocity[i],
            _ => random.Edgy(-1, 1, atEnds: 0.7) * limits.Effort[i],
        };
}
