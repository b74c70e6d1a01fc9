namespace DcrCbf.Dynamics;

/// <summary>A frame's axes and origin, in its parent's coordinates.</summary>
public readonly record struct Pose(Matrix3 Rotation, Vector3 Origin)
{
    public static readonly Pose Identity = new(Matrix3.Identity, default);

    public static Pose operator *(in Pose parent, in Pose child) =>
        new(parent.Rotation * child.Rotation, parent.Origin + parent.Rotation * child.Origin);
}
