using DcrCbf.Control.Numerics;

namespace DcrCbf.Control.Walls;

/// <summary>
/// The fixed frame in which a joint moves, on the link that carries it. Most of its figures are zeros, and they cost
/// nothing.
/// </summary>
internal sealed class Mount
{
    public readonly Point Origin;

    /// <summary>By rows.</summary>
    private readonly float[] rotation = new float[9];

    public Mount(FrameSettings frame)
    {
        Origin = new Point(frame.Origin);
        for (int i = 0; i < rotation.Length; i++)
        {
            rotation[i] = frame.Rotation[i];
        }
    }

    /// <summary>Takes a point of this frame into the carrier's.</summary>
    public void Move(Point point)
    {
        Turn(point);
        point.Set(Shifted(point.X, Origin.X), Shifted(point.Y, Origin.Y), Shifted(point.Z, Origin.Z));
    }

    /// <summary>The same for a direction.</summary>
    public void Turn(Point direction) => direction.Set(Row(0, direction), Row(1, direction), Row(2, direction));

    /// <summary>Takes a direction of the carrier's frame into this one.</summary>
    public void TurnBack(Point direction) =>
        direction.Set(Column(0, direction), Column(1, direction), Column(2, direction));

    /// <summary>How far its origin lies along a direction of the carrier's frame.</summary>
    public float Along(Point direction) => Combine(Origin.X, Origin.Y, Origin.Z, direction);

    private static float Shifted(float coordinate, float shift) => shift == 0f ? coordinate : coordinate + shift;

    private static float Combine(float x, float y, float z, Point point)
    {
        if (y == 0f && z == 0f)
        {
            return x * point.X;
        }

        if (x == 0f && z == 0f)
        {
            return y * point.Y;
        }

        return x == 0f && y == 0f ? z * point.Z : x * point.X + y * point.Y + z * point.Z;
    }

    private float Row(int i, Point point) => Combine(rotation[3 * i], rotation[3 * i + 1], rotation[3 * i + 2], point);

    private float Column(int i, Point point) => Combine(rotation[i], rotation[3 + i], rotation[6 + i], point);
}
