namespace DcrCbf.Dynamics;

/// <summary>A vector in double precision. A struct, because the simulator's inner loop must not allocate.</summary>
public readonly record struct Vector3(double X, double Y, double Z)
{
    public static readonly Vector3 UnitX = new(1, 0, 0),
        UnitY = new(0, 1, 0),
        UnitZ = new(0, 0, 1);

    public double Length => Math.Sqrt(Dot(this));

    public double this[int index] =>
        index == 0 ? X
        : index == 1 ? Y
        : Z;

    public static Vector3 operator +(in Vector3 a, in Vector3 b) => new(a.X + b.X, a.Y + b.Y, a.Z + b.Z);

    public static Vector3 operator -(in Vector3 a, in Vector3 b) => new(a.X - b.X, a.Y - b.Y, a.Z - b.Z);

    public static Vector3 operator *(double k, in Vector3 a) => new(k * a.X, k * a.Y, k * a.Z);

    public double Dot(in Vector3 b) => X * b.X + Y * b.Y + Z * b.Z;

    public Vector3 Cross(in Vector3 b) => new(Y * b.Z - Z * b.Y, Z * b.X - X * b.Z, X * b.Y - Y * b.X);
}
