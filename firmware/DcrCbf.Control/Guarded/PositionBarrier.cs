using DcrCbf.Control.Laws;
using DcrCbf.Control.Walls;

namespace DcrCbf.Control.Guarded;

/// <summary>
/// Keeps the speed toward a boundary below the braking curve V(h), by a ≤ dV/dt + λ₂·(V − v).
/// </summary>
internal sealed class PositionBarrier
{
    private readonly Boundaries boundaries;
    private readonly BrakingCurve curve;
    private readonly CautiousStart start;
    private readonly float lambda2;
    private readonly float stiffness;
    private readonly float damping;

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
        curve = new BrakingCurve(joint);
        coveredReserve = 0.5f * lambda2 * joint.SpeedLimit;
        reach = curve.DistanceFor(joint.SpeedLimit + curve.Braking / lambda2);
    }

    public void Restart(float position, float unknownAcceleration)
    {
        boundaries.Restart(position);
        startReserve = unknownAcceleration;
    }

    /// <summary>Tells the walls where the joint is, and where it would stop from its predicted state.</summary>
    public void Describe(float position, JointState state, Sweep sweep)
    {
        float stop =
            state.Velocity < 0f
                ? state.Position - curve.DistanceFor(-state.Velocity)
                : state.Position + curve.DistanceFor(state.Velocity);
        sweep.Set(position, Scalar.Min(state.Position, stop), Scalar.Max(state.Position, stop));
    }

    /// <summary>It wins where it disagrees with the bounds so far. The sweep is null without walls.</summary>
    public void Tighten(JointState state, Sweep sweep, JointBounds bounds)
    {
        boundaries.Creep(state.Position);
        float upper = MostToward(boundaries.UpperWithin(sweep) - state.Position, state.Velocity);
        float lower = -MostToward(state.Position - boundaries.LowerWithin(sweep), -state.Velocity);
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
        if (distance <= curve.Knee)
        {
            return stiffness * distance - damping * speed;
        }

        if (distance >= reach && !(start.IsActive && startReserve > coveredReserve))
        {
            return Scalar.Unbounded;
        }

        float allowedSpeed = curve.SpeedBeyondKnee(distance) + Scalar.DivisorGuard;
        return lambda2 * (allowedSpeed - speed) - curve.Braking * speed / allowedSpeed;
    }

    /// <summary>
    /// Lowers a bound by the fading reserve, but for its sake neither past the planned braking nor a floor.
    /// </summary>
    private float KeepReserve(float most, float floor)
    {
        float least = Scalar.Max(floor, -curve.Braking);
        return most < least ? most : Scalar.Max(least, most - start.Caution * startReserve);
    }
}
