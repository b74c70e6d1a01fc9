using System.Runtime.CompilerServices;

namespace DcrCbf.Dynamics;

/// <summary>
/// A vector in double precision. A campaign spends most of its time on these, so they are structs, and their
/// operators are inlined, as are those of the types that are built on them.
/// </summary>
public readonly record struct Vector3(double X, double Y, double Z)
{
    public static readonly Vector3 UnitX = new(1, 0, 0);
    public static readonly Vector3 UnitY = new(0, 1, 0);

    public double Length => Math.Sqrt(Dot(this));

    public double this[int index] =>
        index switch
        {
            0 => X,
            1 => Y,
            _ => Z,
        };

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector3 operator +(in Vector3 a, in Vector3 b) => new(a.X + b.X, a.Y + b.Y, a.Z + b.Z);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector3 operator -(in Vector3 a, in Vector3 b) => new(a.X - b.X, a.Y - b.Y, a.Z - b.Z);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector3 operator *(double k, in Vector3 a) => new(k * a.X, k * a.Y, k * a.Z);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Dot(in Vector3 b) => X * b.X + Y * b.Y + Z * b.Z;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector3 Cross(in Vector3 b) => new(Y * b.Z - Z * b.Y, Z * b.X - X * b.Z, X * b.Y - Y * b.X);
}
