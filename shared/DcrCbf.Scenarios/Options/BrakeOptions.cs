using DcrCbf.Dynamics;
using DcrCbf.Scenarios.Toml;

namespace DcrCbf.Scenarios.Options;

/// <summary>
/// The [brakes] table: holding brakes that close when the node's output drops or their drive is not enabled.
/// </summary>
public sealed class BrakeOptions
{
    public BrakeOptions(Section section, JointLimits limits)
    {
        Fitted = section.Flag("fitted") ?? true;
        double[]? torque = section.Joints("torque", Bounds.NonNegative);
        double? closeTime = section.Number("close_time", new Bounds(0, 2));
        double? openTime = section.Number("open_time", new Bounds(0, 2));
        RefuseWithoutBrakes(section, "torque", torque);
        RefuseWithoutBrakes(section, "close_time", closeTime);
        RefuseWithoutBrakes(section, "open_time", openTime);
        Torque = torque ?? (Fitted ? limits.Effort : PerJoint.Zeros());
        CloseTime = closeTime ?? (Fitted ? 0.02 : 0);
        OpenTime = openTime ?? 0;
    }

    /// <summary>Whether the arm has brakes. Without them, the torques and times are zero.</summary>
    public bool Fitted { get; }

    public double[] Torque { get; }

    public double CloseTime { get; }

    public double OpenTime { get; }

    private void RefuseWithoutBrakes(Section section, string key, object? value)
    {
        if (!Fitted && value is not null)
        {
            throw section.Error(key, "has no meaning with brakes.fitted = false. Remove one of the two.");
        }
    }
}
