using DcrCbf.Dynamics;
using DcrCbf.Scenarios.Options;

namespace DcrCbf.Scenarios;

/// <summary>The poses that stand for an arm's workspace: an even sample, and those at which axes line up.</summary>
public sealed class SampledPoses
{
    public SampledPoses(IReadOnlyList<Segment> segments, JointLimits limits)
    {
        double[][] even = [.. limits.Poses()];
        Light = new LightPoses(segments, limits.Lower, limits.Upper).Find(even);
        All = [.. even, .. Light];

        var dynamics = new ArmDynamics(segments);
        double[] inverseMass = new double[JointMatrix.Length];
        foreach (double[] pose in Light)
        {
            dynamics.Evaluate(pose, PerJoint.Zeros());
            new MassSolver(dynamics.Mass).Invert(inverseMass);
            LeastInertia = PerJoint.Of(i => Math.Min(LeastInertia[i], 1 / inverseMass.Diagonal(i)));
        }
    }

    public IReadOnlyList<double[]> All { get; }

    /// <summary>Where one joint or another is lightest.</summary>
    public IReadOnlyList<double[]> Light { get; }

    /// <summary>The least that each joint has while the others move freely.</summary>
    public double[] LeastInertia { get; } = PerJoint.All(double.PositiveInfinity);
}
