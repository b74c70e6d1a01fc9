using DcrCbf.Dynamics;
using DcrCbf.IO;

namespace DcrCbf.Robots.Urdf;

internal sealed record UrdfJoint(
    string Name,
    string Type,
    string Parent,
    string Child,
    Pose Origin,
    SourceLocation Location
)
{
    public static readonly string[] Types = ["revolute", "continuous", "prismatic", "fixed", "floating", "planar"];

    /// <summary>Null for a joint that cannot be controlled: fixed, floating or planar.</summary>
    public JointKind? Kind =>
        Type switch
        {
            "revolute" => JointKind.Revolute,
            "continuous" => JointKind.Continuous,
            "prismatic" => JointKind.Prismatic,
            _ => null,
        };

    public Vector3 Axis { get; init; } = Vector3.UnitX;

    public Mimic? Mimic { get; init; }

    /// <summary>Whether it can have a drive of its own.</summary>
    public bool IsIndependent => Kind is not null && Mimic is null;

    /// <summary>The limits as written, narrowed by the soft limits.</summary>
    public PositionRange? StatedRange { get; init; }

    /// <summary>A continuous joint has none, whatever is written.</summary>
    public PositionRange? Range => Kind == JointKind.Continuous ? null : StatedRange;

    public double? Effort { get; init; }

    public double? Velocity { get; init; }

    /// <summary>Viscous friction, in N·m·s/rad or N·s/m.</summary>
    public double Damping { get; init; }

    /// <summary>Dry friction, in N·m or N.</summary>
    public double Friction { get; init; }

    public IReadOnlyList<JointFlaw> Flaws { get; init; } = [];

    public IReadOnlyList<UnreadPart> Unread { get; init; } = [];
}
