using DcrCbf.Control;
using DcrCbf.Scenarios.Toml;

namespace DcrCbf.Scenarios.Options;

public enum ObserverGain
{
    Frozen,
    Following,
}

/// <summary>Where the guarded barriers and tracker take the velocity from.</summary>
public enum VelocitySource
{
    Observer,
    Reading,
}

/// <summary>The [controller] table. What is null is derived.</summary>
public sealed record ControllerOptions(Section Source)
{
    /// <summary>In s.</summary>
    public const double LongestPeriod = 0.1;

    private static readonly Bounds Gain = new(1e-3, 1e7);

    private readonly VelocitySource? velocitySource = Source.Choice<VelocitySource>("velocity_source");

    public Profile Profile { get; init; } = Source.Choice<Profile>("profile") ?? Profile.Guarded;

    public BarrierMethod Method { get; init; } = Source.Choice<BarrierMethod>("method") ?? BarrierMethod.Dcr;

    /// <summary>In s, and a whole number of microseconds.</summary>
    public double Period { get; } = Math.Round(Source.Number("period", new Bounds(1e-4, LongestPeriod)) ?? 0.01, 6);

    public double[]? Margin { get; } = Source.Joints("margin", Bounds.NonNegative);

    public double[]? Lambda1 { get; } = Source.Joints("lambda1", Gain);

    public double[]? Lambda2 { get; } = Source.Joints("lambda2", Gain);

    public double[]? Kp { get; } = Source.Joints("kp", Gain);

    public double[]? Kd { get; } = Source.Joints("kd", Gain);

    public double[]? ObserverPole { get; } = Source.Joints("observer_pole", new Bounds(0, 0.999));

    public ObserverGain ObserverGain { get; init; } =
        Source.Choice<ObserverGain>("observer_gain") ?? ObserverGain.Frozen;

    /// <summary>An observer that is tuned by hand may be too slow to stand in for the reading.</summary>
    public bool UsesObservedVelocity =>
        velocitySource is null ? ObserverPole is null : velocitySource == VelocitySource.Observer;

    public double[]? RobustBound { get; } = Source.Joints("robust_bound", Bounds.NonNegative);

    public double[]? Braking { get; } = Source.Joints("braking", Bounds.Positive);

    public double[]? Acceleration { get; } = Source.Joints("acceleration", Bounds.Positive);

    public double[]? Speed { get; } = Source.Joints("speed", Bounds.Positive);

    public double[]? CouplingBudget { get; } = Source.Joints("coupling_budget", Bounds.NonNegative);

    public double[]? StartDisturbance { get; } = Source.Joints("start_disturbance", Bounds.NonNegative);

    public double[]? ReturnSpeed { get; } = Source.Joints("return_speed", Bounds.Positive);

    public int? Iterations { get; } = Source.Integer("iterations", 1, 100);
}
