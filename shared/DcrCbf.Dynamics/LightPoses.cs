namespace DcrCbf.Dynamics;

/// <summary>
/// Finds the poses at which each joint is lightest. Where two axes line up, they can turn against each other and move
/// almost no mass, and such a pose is too narrow for even sampling to hit.
/// </summary>
public sealed class LightPoses(IReadOnlyList<Segment> segments, double[] lower, double[] upper)
{
    /// <summary>How many of the lightest samples of each joint are refined.</summary>
    private const int Starts = 6;

    private const int Halvings = 8;
    private const int SweepsForEachStep = 3;

    private readonly ArmDynamics dynamics = new(segments);
    private readonly double[] rest = PerJoint.Zeros();

    /// <summary>Some for each joint.</summary>
    public double[][] Find(IReadOnlyList<double[]> samples) =>
        [
            .. from joint in PerJoint.Indices
            from start in samples.OrderByDescending(pose => Mobility(pose, joint)).Take(Starts)
            select Refine(start, joint),
        ];

    /// <summary>The joint's entry on the diagonal of M⁻¹.</summary>
    private double Mobility(double[] pose, int joint)
    {
        dynamics.Evaluate(pose, rest);
        Span<double> column = stackalloc double[PerJoint.Count];
        column[joint] = 1;
        new MassSolver(dynamics.Mass).Solve(column);
        return column[joint];
    }

    /// <summary>Climbs along one axis at a time, with ever shorter steps.</summary>
    private double[] Refine(double[] start, int joint)
    {
        double[] best = start;
        for (int sweep = 0; sweep < Halvings * SweepsForEachStep; sweep++)
        {
            double share = 0.1 / (1 << (sweep / SweepsForEachStep));
            foreach (int axis in PerJoint.Indices)
            {
                double[][] candidates = [best, Moved(best, axis, share), Moved(best, axis, -share)];
                best = candidates.MaxBy(pose => Mobility(pose, joint))!;
            }
        }

        return best;
    }

    private double[] Moved(double[] pose, int axis, double shareOfRange)
    {
        double range = double.IsFinite(upper[axis]) ? upper[axis] - lower[axis] : Math.Tau;
        double[] moved = [.. pose];
        moved[axis] = Math.Clamp(pose[axis] + shareOfRange * range, lower[axis], upper[axis]);
        return moved;
    }
}
