using DcrCbf.Scenarios.Toml;

namespace DcrCbf.Scenarios.Options;

/// <summary>The [supervisor] table. What is null is derived.</summary>
public sealed class SupervisorOptions(Section section)
{
    /// <summary>
    /// Whether readings, the estimate and the QP are held against the model. By default only in the guarded profile.
    /// </summary>
    public bool? Monitors { get; } = section.Flag("monitors");

    public double? HostTimeout { get; } = section.Number("host_timeout", new Bounds(1e-3, 600));

    public double? AnswerTimeout { get; } = section.Number("answer_timeout", new Bounds(1e-5, 0.1));

    public double InfeasibleTime { get; } = section.Number("infeasible_time", new Bounds(0, 600)) ?? 0.5;

    public double? HandoverTime { get; } = section.Number("handover_time", new Bounds(0, 2));

    public double[]? PositionJump { get; } = section.Joints("position_jump", Bounds.Positive);

    public double[]? VelocityJump { get; } = section.Joints("velocity_jump", Bounds.Positive);

    public double[]? VelocityResolution { get; } = section.Joints("velocity_resolution", Bounds.Positive);

    public double[]? DisturbanceLimit { get; } = section.Joints("disturbance_limit", Bounds.Positive);
}
