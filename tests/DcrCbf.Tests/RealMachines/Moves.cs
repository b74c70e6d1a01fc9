using DcrCbf.Dynamics;
using DcrCbf.Physics;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Signals;
using DcrCbf.Simulation;

namespace DcrCbf.Tests.RealMachines;

/// <summary>Times the moves from limit to limit, of each joint alone and of all at once, until within 5 mrad.</summary>
internal static class Moves
{
    /// <summary>For the cautious start to end, in s.</summary>
    private const double Wait = 2;

    private const double Near = 0.005;

    /// <summary>Each move's time over that of the time-optimal one.</summary>
    public static double[] Ratios(Scenario scenario)
    {
        IEnumerable<(double[] From, double[] To)> together = Enumerable
            .Range(0, 1 << PerJoint.Count)
            .Select(corner => (Corner(scenario, corner), Corner(scenario, ~corner)));
        IEnumerable<(double[] From, double[] To)> alone =
            from joint in PerJoint.Indices
            from corner in (int[])[0, ~0]
            select (Alone(scenario, joint, corner), Alone(scenario, joint, ~corner));
        return [.. together.Concat(alone).Select(move => Ratio(scenario, move.From, move.To))];
    }

    /// <summary>The other joints stand in their middles.</summary>
    private static double[] Alone(Scenario scenario, int joint, int corner) =>
        PerJoint.Of(i => i == joint ? Corner(scenario, corner)[i] : scenario.File.Limits.Middle(i));

    public static double Ratio(Scenario scenario, double[] from, double[] to)
    {
        RunSetup run = scenario.File.Run with
        {
            Duration = 60,
            Start = from,
            Quantity = Quantity.Position,
            Reference = Reference.Stepping([0, Wait], [from, to]),
            Disturbances = [],
        };
        var loop = new FilterLoop(scenario.File, run, scenario.CreateFilter());
        int steps = 0;
        while (!loop.Finished && PerJoint.Indices.Any(i => Math.Abs(loop.Plant.Position[i] - to[i]) > Near))
        {
            loop.Step();
            steps++;
        }

        return (steps * scenario.File.Period - Wait) / new TimeOptimalMove(scenario.File, from, to).Duration;
    }

    public static double[] Corner(Scenario scenario, int bits) =>
        PerJoint.Of(i =>
        {
            double margin = scenario.Tuning.Settings.Joints[i].Margin;
            return (bits >> i & 1) == 0
                ? scenario.File.Limits.Lower[i] + margin
                : scenario.File.Limits.Upper[i] - margin;
        });
}
