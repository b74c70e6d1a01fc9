using DcrCbf.Dynamics;
using DcrCbf.Scenarios.Toml;

namespace DcrCbf.Scenarios.Options;

/// <summary>
/// The [brakes] table: holding brakes that close when the node's output drops or their drive is not enabled. With
/// valves, they are the hydraulic lock that shuts off the flow.
/// </summary>
public sealed class BrakeOptions
{
    public BrakeOptions(Section section, JointLimits limits, CommandOptions commands)
    {
        Fitted = section.Flag("fitted") ?? (!commands.IsValve || section.Has("close_time"));
        double[]? torque = section.Joints("torque", Bounds.NonNegative);
        double? closeTime = section.Number("close_time", new Bounds(0, 2));
        double? openTime = section.Number("open_time", new Bounds(0, 2));
        RefuseWithoutBrakes(section, "torque", torque);
        RefuseWithoutBrakes(section, "close_time", closeTime);
        RefuseWithoutBrakes(section, "open_time", openTime);
        if (commands.IsValve && torque is not null)
        {
            throw section.Error("torque", "has no meaning for valves, whose cylinders hold up to their effort.");
        }

        Torque = torque ?? (Fitted && !commands.IsValve ? limits.Effort : PerJoint.Zeros());
        CloseTime = closeTime ?? (Fitted ? UsualCloseTime(commands) : 0);
        OpenTime = openTime ?? 0;
    }

    /// <summary>Whether the arm has brakes. Without them, the torques and times are zero.</summary>
    public bool Fitted { get; }

    public double[] Torque { get; }

    public double CloseTime { get; }

    public double OpenTime { get; }

    private static double UsualCloseTime(CommandOptions commands) => commands.IsValve ? 0.1 : 0.02;

    private void RefuseWithoutBrakes(Section section, string key, object? value)
    {
        if (!Fitted && value is not null)
        {
            throw section.Error(key, "has no meaning with brakes.fitted = false. Remove one of the two.");
        }
    }
}
