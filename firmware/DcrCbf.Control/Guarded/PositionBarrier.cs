using DcrCbf.Control.Laws;

namespace DcrCbf.Control.Guarded;

/// <summary>
/// At a distance h from a boundary the speed toward it may be V(h), and a ≤ dV/dt + λ₂·(V − v) keeps it so. Up to the
/// knee h = b/λ₁², V = λ₁·h, which is the paper's barrier. Beyond it V = √(2·b·h − b²/λ₁²), what braking at b can take
/// away.
/// </summary>
internal sealed class PositionBarrier
{
    private readonly Boundaries boundaries;
    private readonly CautiousStart start;
    private readonly float lambda2;
    private readonly float stiffness;
    private readonly float damping;
    private readonly float braking;
    private readonly float knee;

    /// <summary>From this distance on, the speed barrier is always the tighter one.</summary>
    private readonly float reach;

    /// <summary>
    /// The reserve that the start's half speed makes up for. With a larger one the reach does not hold.
    /// </summary>
    private readonly float coveredReserve;

    /// <summary>The acceleration that a disturbance which is not estimated yet can cause at the start.</summary>
    private float startReserve;

    public PositionBarrier(JointSettings joint, float period, CautiousStart start)
    {
        this.start = start;
        boundaries = new Boundaries(joint, period);
        float lambda1 = joint.Lambda1;
        lambda2 = joint.Lambda2;
        stiffness = lambda1 * lambda2;
        damping = lambda1 + lambda2;
        braking = joint.Braking;
        knee = braking / (lambda1 * lambda1);
        coveredReserve = 0.5f * lambda2 * joint.SpeedLimit;

        float freeSpeed = joint.SpeedLimit + braking / lambda2;
        reach = freeSpeed < lambda1 * knee ? freeSpeed / lambda1 : freeSpeed * freeSpeed / (2f * braking) + 0.5f * knee;
    }

    public void Restart(float position, float unknownAcceleration)
    {
        boundaries.Restart(position);
        startReserve = unknownAcceleration;
    }

    /// <summary>It wins where it disagrees with the bounds so far.</summary>
    public void Tighten(JointState state, AccelerationBounds bounds)
    {
        boundaries.Creep(state.Position);
        float upper = MostToward(boundaries.Upper - state.Position, state.Velocity);
        float lower = -MostToward(state.Position - boundaries.Lower, -state.Velocity);
        if (start.IsActive)
        {
            upper = KeepReserve(upper, bounds.Lower);
            lower = -KeepReserve(-lower, -bounds.Upper);
        }

        if (lower > upper)
        {
            upper = 0.5f * (upper + lower);
            lower = upper;
        }

        bounds.Overrule(lower, upper);
    }

    /// <summary>The largest acceleration toward a boundary, from the distance to it and the speed toward it.</summary>
    private float MostToward(float distance, float speed)
    {
        if (distance <= knee)
        {
            return stiffness * distance - damping * speed;
        }

        if (distance >= reach && !(start.IsActive && startReserve > coveredReserve))
        {
            return Scalar.Unbounded;
        }

        float allowedSpeed = Scalar.Sqrt(braking * (distance + distance - knee)) + Scalar.DivisorGuard;
        return lambda2 * (allowedSpeed - speed) - braking * speed / allowedSpeed;
    }

    /// <summary>
    /// Lowers a bound by the fading reserve, but for its sake neither past the planned braking nor a floor.
    /// </summary>
    private float KeepReserve(float most, float floor)
    {
        float least = Scalar.Max(floor, -braking);
        return most < least ? most : Scalar.Max(least, most - start.Caution * startReserve);
    }
}
