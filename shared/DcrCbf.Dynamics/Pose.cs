using System.Runtime.CompilerServices;

namespace DcrCbf.Dynamics;

/// <summary>A frame's axes and origin, in its parent's coordinates.</summary>
public readonly record struct Pose(Matrix3 Rotation, Vector3 Origin)
{
    public static readonly Pose Identity = new(Matrix3.Identity, default);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Pose operator *(in Pose parent, in Pose child) =>
        new(parent.Rotation * child.Rotation, parent.Place(child.Origin));

    /// <summary>A point of this frame, in the parent's coordinates.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector3 Place(in Vector3 point) => Origin + Rotation * point;
}
