using DcrCbf.Robots;

namespace DcrCbf.Scenarios;

/// <summary>The units that messages and reports give a joint's quantities in.</summary>
public static class JointUnits
{
    public static string PositionUnit(this ArmJoint joint) => joint.Kind == JointKind.Prismatic ? "m" : "rad";

    public static string TorqueUnit(this ArmJoint joint) => joint.Kind == JointKind.Prismatic ? "N" : "N·m";
}
