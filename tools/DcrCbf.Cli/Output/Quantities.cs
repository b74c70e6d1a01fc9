using DcrCbf.IO;
using DcrCbf.Robots;
using DcrCbf.Scenarios;

namespace DcrCbf.Cli.Output;

/// <summary>A joint's figures with their units, which differ between joints that turn and joints that slide.</summary>
internal static class Quantities
{
    public static string Position(ArmJoint joint, double value) => $"{value.Show()} {joint.PositionUnit()}";

    public static string Speed(ArmJoint joint, double value) => $"{Position(joint, value)}/s";

    public static string Torque(ArmJoint joint, double value, int digits = 3) =>
        $"{value.Show(digits)} {joint.TorqueUnit()}";

    public static string Clearance(ArmJoint joint, double value) =>
        double.IsFinite(value) ? Position(joint, value) : Wording.Clearance(value);

    /// <summary>The least of all joints.</summary>
    public static string Clearance(Arm arm, double value) =>
        double.IsFinite(value) ? $"{value.Show()} {PositionUnit(arm)}" : Wording.Clearance(value);

    /// <summary>For a figure that is taken over all joints.</summary>
    public static string PositionUnit(Arm arm) =>
        string.Join(" or ", arm.Joints.Select(joint => joint.PositionUnit()).Distinct());
}
