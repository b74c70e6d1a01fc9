using DcrCbf.Dynamics;

namespace DcrCbf.Physics;

/// <summary>How far and how fast each joint has ever gone, between samples too.</summary>
public sealed class Extremes(double[] start)
{
    public double[] Lowest { get; } = [.. start];

    public double[] Highest { get; } = [.. start];

    public double[] Fastest { get; } = PerJoint.Zeros();

    /// <summary>
    /// Takes one integrator step of one joint. Where it turned around, the turning point comes from the cubic through
    /// both ends.
    /// </summary>
    public void Add(int joint, double step, double q0, double v0, double q1, double v1)
    {
        Reach(joint, q1);
        Fastest[joint] = Math.Max(Fastest[joint], Math.Abs(v1));
        if (v0 * v1 < 0)
        {
            // The shares of the step before and after the velocity passes zero.
            double before = v0 / (v0 - v1);
            double after = 1 - before;
            double blend = (q1 - q0) * before * before * (3 - 2 * before);
            double bulge = step * before * after * (v0 * after - v1 * before);
            Reach(joint, q0 + blend + bulge);
        }
    }

    private void Reach(int joint, double position)
    {
        Lowest[joint] = Math.Min(Lowest[joint], position);
        Highest[joint] = Math.Max(Highest[joint], position);
    }
}
