using DcrCbf.Dynamics;

namespace DcrCbf.Verification.Identification;

/// <summary>
/// The accelerations that the torques gave the fitted arm, cycle by cycle. They hold none of the sensors' noise, but
/// all of the shaking that this noise caused through the controller.
/// </summary>
internal sealed class ForcedAcceleration
{
    private readonly JointMotion[] motion;

    public ForcedAcceleration(DynamicsFit fit)
    {
        motion = fit.Balance.Motion;
        int count = motion[0].Position.Length;
        ArmDynamics arm = fit.Balance.Arm(fit.Result.Solution);
        double[][] shortfalls = fit.Balance.Shortfalls(fit.Result.Solution);
        Values = PerJoint.Of(_ => new double[count]);
        foreach (int cycle in Enumerable.Range(0, count).Where(k => Sliding(k).Length > 0))
        {
            fit.Balance.Place(arm, cycle);
            Solve(cycle, arm.Mass, shortfalls);
        }

        bool[] unchanged = Series.Of(count, k => motion.All(joint => joint.Slides[k] == joint.Slides.At(k + 1)));
        Known = PerJoint.Of(i => Series.Of(count, k => motion[i].Slides[k] && unchanged[k]));
    }

    /// <summary>For each joint and cycle.</summary>
    public double[][] Values { get; }

    /// <summary>Whether a value, and the next one, are known and were found with the same joints at rest.</summary>
    public bool[][] Known { get; }

    private int[] Sliding(int cycle) => [.. PerJoint.Indices.Where(i => motion[i].Slides[cycle])];

    /// <summary>A joint that does not slide has a friction that is not known, and is taken to be at rest.</summary>
    private void Solve(int cycle, double[] mass, double[][] shortfalls)
    {
        int[] sliding = Sliding(cycle);
        Mat slidingMass = Mat.Build.Dense(sliding.Length, sliding.Length, (i, j) => mass.Entry(sliding[i], sliding[j]));
        Vec acceleration = slidingMass.Solve(Vec.Build.DenseOfEnumerable(sliding.Select(AcceleratingTorque)));
        foreach ((int index, int joint) in sliding.Index())
        {
            Values[joint][cycle] = acceleration[index];
        }

        double AcceleratingTorque(int joint) =>
            PerJoint.Indices.Sum(j => mass.Entry(joint, j) * motion[j].Acceleration[cycle]) - shortfalls[joint][cycle];
    }
}
