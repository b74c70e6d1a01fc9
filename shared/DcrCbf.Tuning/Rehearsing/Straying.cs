using DcrCbf.Control;
using DcrCbf.Physics;
using DcrCbf.Scenarios.Options;

namespace DcrCbf.Tuning.Rehearsing;

/// <summary>The most by which one joint got away from the filter in a rehearsal.</summary>
/// <param name="Position">Past its boundary.</param>
/// <param name="Speed">Past its speed barrier.</param>
/// <param name="SpeedReading">The same as the encoder on its motor saw it.</param>
/// <param name="Estimate">The largest |d̂|.</param>
public sealed record Straying(double Position, double Speed, double SpeedReading, double Estimate)
{
    public static readonly Straying None = new(0, 0, 0, 0);

    /// <summary>Of one joint in a finished run. One that has blown up counts as its whole range.</summary>
    public static Straying In(
        FilterLoop loop,
        JointLimits limits,
        JointSettings settings,
        int joint,
        double fastestReading
    )
    {
        Extremes extremes = loop.Plant.Extremes;
        double clearance = Math.Min(
            limits.Clearance(joint, extremes.Lowest[joint]),
            limits.Clearance(joint, extremes.Highest[joint])
        );
        return new Straying(
            Position: loop.Failed ? limits.Range(joint) : settings.Margin - clearance,
            Speed: extremes.Fastest[joint] - settings.SpeedLimit,
            SpeedReading: fastestReading - settings.SpeedLimit,
            Estimate: 0
        );
    }

    public Straying Weighted(double weight) => this with { Position = weight * Position, Speed = weight * Speed };

    public Straying Or(Straying other) =>
        new(
            Math.Max(Position, other.Position),
            Math.Max(Speed, other.Speed),
            Math.Max(SpeedReading, other.SpeedReading),
            Math.Max(Estimate, other.Estimate)
        );

    /// <summary>
    /// Away from zero, to one of 16 steps in an octave, so that the last bits of a platform's sine decide nothing.
    /// </summary>
    public Straying RoundedUp() => new(Up(Position), Up(Speed), Up(SpeedReading), Up(Estimate));

    public static double Up(double value) =>
        value == 0 ? 0 : Math.Sign(value) * Math.Pow(2, Math.Ceiling(16 * Math.Log2(Math.Abs(value))) / 16);
}
