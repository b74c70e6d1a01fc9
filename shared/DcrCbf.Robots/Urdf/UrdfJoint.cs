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

    public string? Mimics { get; init; }

    public double? Lower { get; init; }

    public double? Upper { get; init; }

    public double? Effort { get; init; }

    public double? Velocity { get; init; }

    /// <summary>Viscous friction, in N·m·s/rad or N·s/m.</summary>
    public double Damping { get; init; }

    /// <summary>Dry friction, in N·m or N.</summary>
    public double Friction { get; init; }
}
