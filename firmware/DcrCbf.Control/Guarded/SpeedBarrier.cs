using DcrCbf.Control.Laws;

namespace DcrCbf.Control.Guarded;

/// <summary>−λ₂·(v_max + v) ≤ a ≤ λ₂·(v_max − v), where the start and the coupling budgets can lower v_max.</summary>
internal sealed class SpeedBarrier
{
    /// <summary>The share of the speed limit that a joint keeps however much coupling there is.</summary>
    private const float CreepShare = 0.1f;

    private readonly CautiousStart start;
    private readonly CouplingBudget budget;
    private readonly float lambda2;
    private readonly float speedLimit;

    /// <summary>The speed that a joint may gain for each unit of the budgets' headroom.</summary>
    private readonly float headroomGain;

    /// <summary>How far below its speed the joint can be sent and surely follow.</summary>
    private readonly float sureSlowing;

    public SpeedBarrier(JointSettings joint, CautiousStart start, CouplingBudget budget)
    {
        this.start = start;
        this.budget = budget;
        lambda2 = joint.Lambda2;
        speedLimit = joint.SpeedLimit;

        // The second bound keeps the loop through the coupling torque slower than this barrier.
        headroomGain = Scalar.Min(4f * joint.Braking, lambda2 * speedLimit / 8f) / lambda2;
        sureSlowing = Scalar.Max(0.5f * joint.AccelerationLimit, joint.Braking) / lambda2;
    }

    public void Bound(float velocity, JointBounds bounds)
    {
        float topSpeed = start.IsActive ? speedLimit * start.SpeedShare : speedLimit;
        if (budget.IsLoaded)
        {
            topSpeed = WithinBudget(Scalar.Abs(velocity), topSpeed);
        }

        bounds.Set(-lambda2 * (topSpeed + velocity), lambda2 * (topSpeed - velocity));
    }

    /// <summary>The speed grows only while the budgets have room, and shrinks once one is overdrawn.</summary>
    private float WithinBudget(float speed, float topSpeed)
    {
        float affordable = speed + headroomGain * budget.Headroom;
        if (affordable >= topSpeed)
        {
            return topSpeed;
        }

        return Scalar.Clamp(Scalar.Max(speed - sureSlowing, affordable), CreepShare * speedLimit, topSpeed);
    }
}
