namespace DcrCbf.Control;

/// <summary>
/// One joint's position and speed barriers, as bounds on its acceleration. At a distance h from the boundary the
/// speed toward it may be V(h): λ₁·h close by, and beyond that what the braking deceleration can still take away.
/// The bound dv/dt ≤ dV/dt + λ₂·(V − v) keeps it so, and close by it is the paper's high-order barrier.
/// </summary>
internal sealed class BrakingBarrier
{
    /// <summary>The bounds of the last update, in rad/s².</summary>
    public float Least, Most;

    /// <summary>The share of the speed limit that a joint keeps however much coupling there is.</summary>
    private const float CreepShare = 0.1f;

    private readonly bool continuous;
    private readonly float lower, upper, lambda1, lambda2, braking, speedLimit;
    private readonly float knee, reach, returnStep, governorGain;
    private float lowerBoundary, upperBoundary, startUncertainty;
    private bool returning;

    public BrakingBarrier(JointSettings joint, float period)
    {
        continuous = joint.Continuous;
        lower = continuous ? -ConstraintSet.Unbounded : joint.Lower + joint.Margin;
        upper = continuous ? ConstraintSet.Unbounded : joint.Upper - joint.Margin;
        lambda1 = joint.Lambda1;
        lambda2 = joint.Lambda2;
        braking = joint.Braking;
        speedLimit = joint.SpeedLimit;
        returnStep = joint.ReturnSpeed * period;

        // The line and the square root meet at the knee with equal slopes.
        knee = braking / (lambda1 * lambda1);

        // Further away than its reach, the position barrier is never tighter than the speed barrier.
        float topSpeed = speedLimit + braking / lambda2;
        reach = topSpeed * topSpeed / (2f * braking) + 0.5f * knee;

        // The second bound keeps the loop through the coupling torque slower than the speed barrier.
        governorGain = 4f * braking < lambda2 * speedLimit / 8f ? 4f * braking : lambda2 * speedLimit / 8f;
    }

    /// <summary>A joint that starts beyond a boundary gets that boundary at its own position, from where it returns.</summary>
    /// <param name="position">Where the joint starts.</param>
    /// <param name="uncertainty">The acceleration that a disturbance not yet estimated can cause there.</param>
    public void Restart(float position, float uncertainty)
    {
        startUncertainty = uncertainty;
        lowerBoundary = position < lower ? position : lower;
        upperBoundary = position > upper ? position : upper;
        returning = position < lower || position > upper;
    }

    /// <param name="position">When the torque begins to act.</param>
    /// <param name="velocity">Likewise.</param>
    /// <param name="caution">1 at the start, 0 once the observer has converged.</param>
    /// <param name="headroom">(1 − load)/load, for the largest load on a coupling budget; Unbounded without load.</param>
    public void Update(float position, float velocity, float caution, float headroom)
    {
        if (returning)
        {
            MoveBoundaries(position);
        }

        float gain = lambda2, speed = speedLimit, near = reach;
        if (caution > 0f)
        {
            speed *= 1f - 0.5f * caution;
            near = continuous ? near : ConstraintSet.Unbounded;
        }

        if (headroom < ConstraintSet.Unbounded)
        {
            speed = Govern(speed, velocity, headroom);
        }

        float least = gain * (-speed - velocity), most = gain * (speed - velocity);
        float above = upperBoundary - position, below = position - lowerBoundary;
        float ceiling = above < near ? Approach(above, velocity) : ConstraintSet.Unbounded;
        float floor = below < near ? -Approach(below, -velocity) : -ConstraintSet.Unbounded;
        if (caution > 0f)
        {
            // Keep a reserve against what is not estimated yet, but never push past the speed barrier for it.
            float reserve = caution * startUncertainty;
            ceiling = ceiling < least ? ceiling : ceiling - reserve < least ? least : ceiling - reserve;
            floor = floor > most ? floor : floor + reserve > most ? most : floor + reserve;
        }

        if (floor > ceiling)
        {
            floor = ceiling = 0.5f * (floor + ceiling);
        }

        // The position barriers win where they disagree with the speed barriers.
        Least = least < floor ? floor : least > ceiling ? ceiling : least;
        Most = most > ceiling ? ceiling : most < floor ? floor : most;
    }

    /// <summary>The largest acceleration toward a boundary at this distance and speed of approach.</summary>
    private float Approach(float distance, float speed)
    {
        float slope = lambda1, allowed = slope * distance, bend = knee;
        if (distance > bend)
        {
            float deceleration = braking;
            float root = Scalar.Sqrt(deceleration * (distance + distance - bend));
            if (root > 0f)
            {
                allowed = root;
                slope = deceleration / root;
            }
        }

        return lambda2 * (allowed - speed) - slope * speed;
    }

    /// <summary>Lets the speed grow only while the coupling budgets have room, and shrinks it once one is overdrawn.</summary>
    private float Govern(float speed, float velocity, float headroom)
    {
        float growth = governorGain * headroom, least = -braking;
        float governed = (velocity < 0f ? -velocity : velocity) + (growth < least ? least : growth) / lambda2;
        if (governed >= speed)
        {
            return speed;
        }

        least = CreepShare * speedLimit;
        return governed < least ? least : governed;
    }

    /// <summary>A displaced boundary creeps home, and follows the joint where that moves inward faster.</summary>
    private void MoveBoundaries(float position)
    {
        float high = upperBoundary - returnStep, low = lowerBoundary + returnStep;
        high = position < high ? position : high;
        low = position > low ? position : low;
        upperBoundary = high > upper ? high : upper;
        lowerBoundary = low < lower ? low : lower;
        returning = high > upper || low < lower;
    }
}
