using DcrCbf.IO;
using DcrCbf.Robots.Urdf;

namespace DcrCbf.Robots;

/// <summary>One of the four controlled joints. A limit that the file leaves out, or gives as zero, is null.</summary>
public sealed class ArmJoint
{
    internal ArmJoint(UrdfJoint joint, IReadOnlyList<(UrdfJoint Joint, Mimic Source)> followers)
    {
        Name = joint.Name;
        Kind = joint.Kind!.Value;
        Lower = joint.Range?.Lower;
        Upper = joint.Range?.Upper;
        IgnoredRange = Kind == JointKind.Continuous ? joint.StatedRange : null;
        Followers = followers;
        Effort = joint.Effort;
        Velocity = joint.Velocity;
        Damping = joint.Damping + followers.Sum(other => Math.Pow(other.Source.Multiplier, 2) * other.Joint.Damping);
        Friction = joint.Friction + followers.Sum(other => Math.Abs(other.Source.Multiplier) * other.Joint.Friction);
        Link = joint.Child;
        Location = joint.Location;
    }

    /// <summary>The name in the file.</summary>
    public string Name { get; }

    /// <summary>How it moves.</summary>
    public JointKind Kind { get; }

    /// <summary>The lower position limit, in rad or m: the soft one, if that is narrower.</summary>
    public double? Lower { get; }

    /// <summary>The upper position limit, in rad or m: the soft one, if that is narrower.</summary>
    public double? Upper { get; }

    /// <summary>The largest torque or force, in N·m or N.</summary>
    public double? Effort { get; }

    /// <summary>The largest speed, in rad/s or m/s.</summary>
    public double? Velocity { get; }

    /// <summary>As <see cref="Lower"/>, but infinite for a joint that has no limits by its kind.</summary>
    internal double? LowerOrEndless => Kind == JointKind.Continuous ? double.NegativeInfinity : Lower;

    internal double? UpperOrEndless => Kind == JointKind.Continuous ? double.PositiveInfinity : Upper;

    /// <summary>The limits that the file writes for a joint that it also calls continuous.</summary>
    internal PositionRange? IgnoredRange { get; }

    /// <summary>The joints that mimic it, each with its position in terms of this one.</summary>
    internal IReadOnlyList<(UrdfJoint Joint, Mimic Source)> Followers { get; }

    /// <summary>The viscous and the dry friction that the file states, with that of its followers.</summary>
    internal double Damping { get; }

    internal double Friction { get; }

    internal string Link { get; }

    internal SourceLocation Location { get; }
}
