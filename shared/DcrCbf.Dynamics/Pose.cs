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

    /// <summary>This frame, slid along or turned about its z axis.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Pose Moved(bool slides, double position) =>
        slides ? new(Rotation, Origin + position * Rotation.Z) : new(Rotation.TurnedAboutZ(position), Origin);

    /// <summary>The velocity of a unit speed along or about this frame's z axis.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public SpatialVector Axis(bool slides) =>
        slides ? new(default, Rotation.Z) : new(Rotation.Z, Origin.Cross(Rotation.Z));
}
