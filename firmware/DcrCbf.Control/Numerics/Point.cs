namespace DcrCbf.Control.Numerics;

/// <summary>A point or a direction in space. Not a struct, which nanoCLR would put on the heap.</summary>
internal sealed class Point
{
    public float X;
    public float Y;
    public float Z;

    public Point() { }

    public Point(float[] coordinates) => Set(coordinates[0], coordinates[1], coordinates[2]);

    public void Set(float x, float y, float z)
    {
        X = x;
        Y = y;
        Z = z;
    }

    public void CopyFrom(Point other) => Set(other.X, other.Y, other.Z);

    public float Dot(Point other) => X * other.X + Y * other.Y + Z * other.Z;

    public void Subtract(Point other) => Set(X - other.X, Y - other.Y, Z - other.Z);

    public void AddMultiple(float factor, Point other) =>
        Set(X + factor * other.X, Y + factor * other.Y, Z + factor * other.Z);

    /// <summary>Becomes a × b. It may be either of them.</summary>
    public void SetCross(Point a, Point b) => Set(a.Y * b.Z - a.Z * b.Y, a.Z * b.X - a.X * b.Z, a.X * b.Y - a.Y * b.X);

    /// <summary>Turns it about z.</summary>
    public void Turn(float sine, float cosine) => Set(cosine * X - sine * Y, sine * X + cosine * Y, Z);

    /// <summary>Becomes the unit vector that leads from the z axis to it, times a sign. Returns its distance.</summary>
    public float MakeRadial(float sign)
    {
        float radius = Scalar.Sqrt(X * X + Y * Y);
        if (radius > 0f)
        {
            Set(sign * X / radius, sign * Y / radius, 0f);
        }
        else
        {
            Set(sign, 0f, 0f);
        }

        return radius;
    }
}
