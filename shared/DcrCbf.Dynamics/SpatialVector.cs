using System.Runtime.CompilerServices;

namespace DcrCbf.Dynamics;

/// <summary>A body's velocity or acceleration; or a momentum, or a torque with its force.</summary>
public readonly record struct SpatialVector(Vector3 Angular, Vector3 Linear)
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static SpatialVector operator +(in SpatialVector a, in SpatialVector b) =>
        new(a.Angular + b.Angular, a.Linear + b.Linear);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static SpatialVector operator *(double k, in SpatialVector a) => new(k * a.Angular, k * a.Linear);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Dot(in SpatialVector b) => Angular.Dot(b.Angular) + Linear.Dot(b.Linear);

    /// <summary>The rate at which a motion changes that is carried along at this velocity.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public SpatialVector Cross(in SpatialVector motion) =>
        new(Angular.Cross(motion.Angular), Angular.Cross(motion.Linear) + Linear.Cross(motion.Angular));
}
