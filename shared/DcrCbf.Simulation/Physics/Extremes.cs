namespace DcrCbf.Simulation.Physics;

/// <summary>How far and how fast each joint has ever gone, between samples too.</summary>
internal sealed class Extremes(double[] start)
{
    public double[] Lowest { get; } = [.. start];

    public double[] Highest { get; } = [.. start];

    public double[] Fastest { get; } = new double[4];

    /// <summary>Takes one integrator step of one joint. Where it turned around, the turning point comes from the cubic through both ends.</summary>
    public void Add(int joint, double step, double q0, double v0, double q1, double v1)
    {
        Reach(joint, q1);
        Fastest[joint] = Math.Max(Fastest[joint], Math.Abs(v1));
        if (v0 * v1 < 0)
        {
            double s = v0 / (v0 - v1),
                r = 1 - s;
            Reach(joint, q0 + (q1 - q0) * s * s * (3 - 2 * s) + step * s * r * (v0 * r - v1 * s));
        }
    }

    private void Reach(int joint, double position)
    {
        Lowest[joint] = Math.Min(Lowest[joint], position);
        Highest[joint] = Math.Max(Highest[joint], position);
    }
}
