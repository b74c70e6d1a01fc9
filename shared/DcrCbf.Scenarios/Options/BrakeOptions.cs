using DcrCbf.Scenarios.Toml;

namespace DcrCbf.Scenarios.Options;

/// <summary>
/// The [brakes] table: holding brakes that close when the node's output drops or their drive is not enabled.
/// </summary>
public sealed class BrakeOptions(Section section, JointLimits limits)
{
    public double[] Torque { get; } = section.Joints("torque", Bounds.NonNegative) ?? limits.Effort;

    public double CloseTime { get; } = section.Number("close_time", new Bounds(0, 2)) ?? 0.02;

    public double OpenTime { get; } = section.Number("open_time", new Bounds(0, 2)) ?? 0;
}
