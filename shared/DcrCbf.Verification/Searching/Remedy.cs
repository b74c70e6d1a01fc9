using System.Globalization;
using DcrCbf.Control;
using DcrCbf.Dynamics;
using DcrCbf.IO;
using DcrCbf.Scenarios.Options;
using DcrCbf.Scenarios.Toml;
using DcrCbf.Simulation;
using DcrCbf.Verification.Campaigns;

namespace DcrCbf.Verification.Searching;

/// <summary>
/// Keys of [controller] that should mend what a search has found: wider margins, or else a slower arm.
/// </summary>
internal sealed class Remedy
{
    /// <summary>Of the range. Beyond it a joint is better slowed.</summary>
    private const double WidestMargin = 0.25;

    /// <summary>The next search is another, and may find this many times as much.</summary>
    private const double Reserve = 1.25;

    private readonly JointSettings[] joints;

    /// <param name="earlier">The remedy that the searched scenario already has.</param>
    public Remedy(Scenario scenario, Search search, Remedy? earlier)
    {
        JointLimits limits = scenario.File.Limits;
        joints = scenario.Tuning.Settings.Joints;

        // A wall's margin is made of all the joints'.
        double forWalls = Math.Max(Reserve * search.WallUse / Search.MostWallUse, 1);
        double[] wanted = PerJoint.Of(i =>
            Math.Max(Reserve * search.Travel[i] / search.MostMarginUse, forWalls * joints[i].Margin)
        );
        double[] widest = PerJoint.Of(i => Math.Max(WidestMargin * limits.Range(i), joints[i].Margin));
        double crowding = PerJoint.Indices.Max(i => wanted[i] / widest[i]);
        bool tooFast =
            search.TooFast
            || PerJoint.Indices.Any(i => search.SpeedShare[i] > scenario.Tuning.MostSpeed(i))
            || search.Flaw?.Kind == FlawKind.FalseTrip;
        double share = Math.Clamp(Math.Min(crowding > 1 ? 0.9 / crowding : 1, tooFast ? 0.75 : 1), 0.25, 1);

        Margin = Rounded(i => Math.Min(Math.Max(Math.Sqrt(share) * wanted[i], joints[i].Margin), widest[i]));
        Speed = share < 1 ? Rounded(i => share * joints[i].SpeedLimit) : earlier?.Speed;
        Acceleration =
            share < 1 && scenario.File.Commands.IsTorque
                ? Rounded(i => share * joints[i].AccelerationLimit)
                : earlier?.Acceleration;
    }

    public double[] Margin { get; }

    public double[]? Speed { get; }

    public double[]? Acceleration { get; }

    public Table Keys() => Entries().ToDictionary(entry => entry.Key, entry => (TomlNode)entry.Values);

    public override string ToString() =>
        string.Join(" and ", Entries().Select(entry => $"controller.{entry.Key} = {entry.Values.Show()}"));

    /// <summary>As they are shown, so that what is tried is what the user will write.</summary>
    private static double[] Rounded(Func<int, double> value) =>
        PerJoint.Of(i => double.Parse(value(i).Show(), CultureInfo.InvariantCulture));

    private IEnumerable<(string Key, double[] Values)> Entries()
    {
        (string Key, double[]? Values)[] all = [("margin", Margin), ("speed", Speed), ("acceleration", Acceleration)];
        return all.Where(entry => entry.Values is not null).Select(entry => (entry.Key, entry.Values!));
    }
}
