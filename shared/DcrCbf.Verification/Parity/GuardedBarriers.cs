using DcrCbf.Control;
using DcrCbf.Dynamics;

namespace DcrCbf.Verification.Parity;

/// <summary>The guarded reference's position and speed barriers, as bounds on each joint's acceleration.</summary>
/// <param name="lowest">The limits less their margins.</param>
/// <param name="startUncertainty">The acceleration that may act unknown at the start.</param>
internal sealed class GuardedBarriers(JointSettings[] joints, Vec lowest, Vec highest, Vec start, Vec startUncertainty)
{
    /// <summary>The governor leaves the speeds alone while C·v takes less of its budget.</summary>
    private const double GovernedLoad = 0.25;

    // A joint that starts inside its margin has its boundary where it stands.
    private Vec lowerBoundary = lowest.PointwiseMinimum(start);
    private Vec upperBoundary = highest.PointwiseMaximum(start);

    /// <summary>The speed allowed at a distance from a boundary, and its slope: λ·h, then constant braking.</summary>
    public static (double Speed, double Slope) Curve(double distance, double gain, double braking)
    {
        if (distance * gain * gain <= braking)
        {
            return (gain * distance, gain);
        }

        double speed = Math.Sqrt(2 * braking * distance - Math.Pow(braking / gain, 2));
        return (speed, braking / speed);
    }

    /// <summary>The distance from which the curve allows a speed, with that speed's sign.</summary>
    public static double StoppingDistance(double speed, double gain, double braking) =>
        Math.Abs(speed) * gain <= braking
            ? speed / gain
            : Math.Sign(speed) * (speed * speed + Math.Pow(braking / gain, 2)) / (2 * braking);

    /// <summary>Moves the boundaries toward their places by this much, or with a joint that is faster.</summary>
    public (Vec Lower, Vec Upper) Tighten(Vec q, Vec creep)
    {
        lowerBoundary = (lowerBoundary + creep).PointwiseMaximum(q).PointwiseMinimum(lowest);
        upperBoundary = (upperBoundary - creep).PointwiseMinimum(q).PointwiseMaximum(highest);
        return (lowerBoundary, upperBoundary);
    }

    /// <param name="caution">1 at the start, and 0 once the observer has converged.</param>
    public (Vec Lower, Vec Upper) Bounds((Vec Lower, Vec Upper) boundary, Vec q, Vec v, double caution, Vec coupling)
    {
        double load = PerJoint.Indices.Max(i =>
            joints[i].CouplingBudget > 0 ? Math.Abs(coupling[i]) / joints[i].CouplingBudget : 0
        );
        Vec lower = Vec.Build.Dense(PerJoint.Count);
        Vec upper = Vec.Build.Dense(PerJoint.Count);
        foreach ((int i, JointSettings joint) in joints.Index())
        {
            double speed = Math.Min(joint.SpeedLimit * (1 - caution / 2), GovernedSpeed(joint, v[i], load));
            double reserve = caution * startUncertainty[i];
            double floor = -Toward(joint, q[i] - boundary.Lower[i], -v[i], speed, reserve);
            double ceiling = Toward(joint, boundary.Upper[i] - q[i], v[i], speed, reserve);
            if (floor > ceiling)
            {
                floor = (floor + ceiling) / 2;
                ceiling = floor;
            }

            // Where they disagree, the position barriers win over the speed barriers.
            lower[i] = Math.Clamp(-joint.Lambda2 * (speed + v[i]), floor, ceiling);
            upper[i] = Math.Clamp(joint.Lambda2 * (speed - v[i]), floor, ceiling);
        }

        return (lower, upper);
    }

    /// <summary>Lets a joint's speed grow less as C·v nears its budget, and makes it fall beyond.</summary>
    private static double GovernedSpeed(JointSettings joint, double velocity, double load)
    {
        if (load <= GovernedLoad)
        {
            return double.PositiveInfinity;
        }

        double gain = Math.Min(4 * joint.Braking, joint.Lambda2 * joint.SpeedLimit / 8);
        double growth = gain * (1 - load) * (load > 1 ? 2 : 1 / load);
        double hardestBraking = Math.Max(joint.Braking, joint.AccelerationLimit / 2);
        double speed = Math.Abs(velocity) + Math.Max(growth, -hardestBraking) / joint.Lambda2;
        return Math.Max(0.1 * joint.SpeedLimit, speed);
    }

    /// <summary>The most acceleration toward a boundary.</summary>
    /// <param name="reserve">Kept back for what is unknown, as far as braking and the speed limit allow.</param>
    private static double Toward(
        JointSettings joint,
        double distance,
        double approach,
        double speedLimit,
        double reserve
    )
    {
        (double allowed, double slope) = Curve(distance, joint.Lambda1, joint.Braking);
        bool inReach = reserve > 0 || allowed < joint.SpeedLimit + joint.Braking / joint.Lambda2;
        if (double.IsInfinity(distance) || !inReach)
        {
            return double.PositiveInfinity;
        }

        double bound = joint.Lambda2 * (allowed - approach) - slope * approach;
        double hardestRetreat = Math.Max(-joint.Braking, -joint.Lambda2 * (speedLimit + approach));
        return Math.Min(bound, Math.Max(bound - reserve, hardestRetreat));
    }
}
