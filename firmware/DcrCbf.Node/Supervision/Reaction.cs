namespace DcrCbf.Node.Supervision;

/// <summary>What a fault does to an arm without brakes.</summary>
public enum Reaction
{
    /// <summary>The filter stops the arm and holds it.</summary>
    Hold,

    /// <summary>The filter is given up, and each joint is held by its <see cref="JointSpring"/>.</summary>
    Prop,

    /// <summary>The same, but the drive of the fault's joint is stopped, so that joint falls.</summary>
    DropJoint,

    /// <summary>The node has no way left to command the drives.</summary>
    DropArm,
}
