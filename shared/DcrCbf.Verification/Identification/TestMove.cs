using DcrCbf.Dynamics;
using DcrCbf.IO;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Options;

namespace DcrCbf.Verification.Identification;

/// <summary>
/// A slow move that excites everything. Each joint jogs to and fro, and on its way keeps changing between two speeds.
/// These changes show inertia and lags while the friction stays as it is, and the two speeds tell viscous from dry.
/// </summary>
public static class TestMove
{
    /// <summary>The time at each speed, in s.</summary>
    private const double Dwell = 0.6;

    private const int Dwells = 48;

    // The higher speed is at most this share of the limit, and the lower one is this share of the higher.
    private const double FastShare = 0.3;
    private const double SlowShare = 1 / 3.0;

    // A joint travels at most this share of its range, and this far in rad or m.
    private const double RangeShare = 0.3;
    private const double MostTravel = 1;

    /// <summary>
    /// The dwells of each joint until it turns around. They differ, so that the arm meets many poses.
    /// </summary>
    private static readonly int[] Legs = [8, 6, 4, 8];

    /// <summary>How far each joint goes from where it starts: toward the middle of its range, and back.</summary>
    public static double[] Travel(ScenarioFile scenario) =>
        PerJoint.Of(i => Enumerable.Range(0, Legs[i]).Sum(dwell => Dwell * Velocity(scenario, i, dwell)));

    /// <summary>The move as a scenario's tables.</summary>
    public static string Write(ScenarioFile scenario)
    {
        IEnumerable<string> times = Enumerable.Range(0, Dwells + 1).Select(dwell => (dwell * Dwell).Show());
        IEnumerable<string> targets = Enumerable
            .Range(0, Dwells)
            .Select(dwell => PerJoint.Of(i => Velocity(scenario, i, dwell)))
            .Append(PerJoint.Zeros())
            .Select(velocities => velocities.Show(2));
        string[] lines =
        [
            "[run]",
            $"duration = {Math.Ceiling((Dwells + 1) * Dwell).Show()}",
            "",
            "[reference]",
            "kind = \"steps\"",
            "quantity = \"velocity\"",
            .. List("times", times, inALine: 17),
            .. List("targets", targets, inALine: 3),
        ];
        return string.Join('\n', lines);
    }

    private static double Velocity(ScenarioFile scenario, int joint, int dwell)
    {
        JointLimits limits = scenario.Limits;
        double room = Math.Min(RangeShare * limits.Range(joint), MostTravel);
        double travelAtUnitSpeed = Legs[joint] * Dwell * 0.5 * (1 + SlowShare);
        double fast = Math.Min(FastShare * limits.Velocity[joint], room / travelAtUnitSpeed);
        double speed = dwell % 2 == 0 ? SlowShare * fast : fast;

        int towardMiddle = scenario.Run.Start[joint] > limits.Middle(joint) ? -1 : 1;
        bool returning = dwell / Legs[joint] % 2 == 1;
        return returning ? -towardMiddle * speed : towardMiddle * speed;
    }

    private static IEnumerable<string> List(string key, IEnumerable<string> items, int inALine) =>
        [$"{key} = [", .. items.Chunk(inALine).Select(line => $"  {string.Join(", ", line)},"), "]"];
}
