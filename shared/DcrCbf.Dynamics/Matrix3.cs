using System.Runtime.CompilerServices;

namespace DcrCbf.Dynamics;

/// <summary>A 3×3 matrix, by its columns.</summary>
public readonly record struct Matrix3(Vector3 X, Vector3 Y, Vector3 Z)
{
    public static readonly Matrix3 Identity = Diagonal(1, 1, 1);

    public Matrix3 Transposed => new(new(X.X, Y.X, Z.X), new(X.Y, Y.Y, Z.Y), new(X.Z, Y.Z, Z.Z));

    public double this[int row, int column] =>
        column switch
        {
            0 => X[row],
            1 => Y[row],
            _ => Z[row],
        };

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector3 operator *(in Matrix3 m, in Vector3 v) =>
        new(
            m.X.X * v.X + m.Y.X * v.Y + m.Z.X * v.Z,
            m.X.Y * v.X + m.Y.Y * v.Y + m.Z.Y * v.Z,
            m.X.Z * v.X + m.Y.Z * v.Y + m.Z.Z * v.Z
        );

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Matrix3 operator *(in Matrix3 a, in Matrix3 b) => new(a * b.X, a * b.Y, a * b.Z);

    public static Matrix3 operator *(double k, in Matrix3 m) => new(k * m.X, k * m.Y, k * m.Z);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Matrix3 operator +(in Matrix3 a, in Matrix3 b) => new(a.X + b.X, a.Y + b.Y, a.Z + b.Z);

    public static Matrix3 Diagonal(double x, double y, double z) => new(new(x, 0, 0), new(0, y, 0), new(0, 0, z));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Matrix3 Symmetric(double xx, double xy, double xz, double yy, double yz, double zz) =>
        new(new(xx, xy, xz), new(xy, yy, yz), new(xz, yz, zz));

    /// <summary>URDF's fixed-axis angles: roll about x, then pitch about y, then yaw about z.</summary>
    public static Matrix3 FromRollPitchYaw(Vector3 angles)
    {
        (double sr, double cr) = Math.SinCos(angles.X);
        (double sp, double cp) = Math.SinCos(angles.Y);
        (double sy, double cy) = Math.SinCos(angles.Z);
        return new(
            new(cy * cp, sy * cp, -sp),
            new(cy * sp * sr - sy * cr, sy * sp * sr + cy * cr, cp * sr),
            new(cy * sp * cr + sy * sr, sy * sp * cr - cy * sr, cp * cr)
        );
    }

    /// <summary>The rotation of a quaternion of any length but zero.</summary>
    public static Matrix3 FromQuaternion(Vector3 vector, double scalar)
    {
        (double x, double y, double z) = vector;
        double w = scalar;
        double k = 2 / (vector.Dot(vector) + w * w);
        return new(
            new(1 - k * (y * y + z * z), k * (x * y + z * w), k * (x * z - y * w)),
            new(k * (x * y - z * w), 1 - k * (x * x + z * z), k * (y * z + x * w)),
            new(k * (x * z + y * w), k * (y * z - x * w), 1 - k * (x * x + y * y))
        );
    }

    /// <summary>
    /// A rotation whose z column is this unit vector. For a coordinate axis it is a permutation, which costs the
    /// firmware nothing.
    /// </summary>
    public static Matrix3 WithZ(Vector3 axis)
    {
        Vector3 seed = Math.Abs(axis.X) < 0.7 ? Vector3.UnitX : Vector3.UnitY;
        Vector3 across = seed - seed.Dot(axis) * axis;
        Vector3 x = 1 / across.Length * across;
        return new(x, axis.Cross(x), axis);
    }

    /// <summary>These axes, turned about their own z.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Matrix3 TurnedAboutZ(double angle)
    {
        (double sin, double cos) = Math.SinCos(angle);
        return new(cos * X + sin * Y, cos * Y - sin * X, Z);
    }
}
