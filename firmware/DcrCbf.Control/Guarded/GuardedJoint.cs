namespace DcrCbf.Control;

/// <summary>One joint's gains and state in <see cref="GuardedLaw"/>, in units of acceleration.</summary>
internal sealed class GuardedJoint : Prediction
{
    /// <summary>The observer's. A double pole p for (v, d) takes the velocity gain 1 − p² and the disturbance gain (1 − p)²/T.</summary>
    public readonly float ResidualShare, DisturbanceGain;

    /// <summary>The barriers'. Up to the knee a position barrier is linear, and beyond its reach never tighter than the speed barrier.</summary>
    public readonly float Lambda2, Stiffness, Damping, Braking, SpeedLimit, Knee, Reach;

    /// <summary>The coupling budgets': one over its own or 0, the speed gained for their headroom, and how far below its speed the joint can be sent.</summary>
    public readonly float InverseBudget, GovernorGain, SureSlowing;

    /// <summary>The tracking law's.</summary>
    public readonly float Kp, Kd, TrackingKnee, AccelerationLimit;

    /// <summary>The limits less the margin, and how far a boundary beyond them creeps home in a step.</summary>
    public readonly float Lowest, Highest, ReturnStep;

    /// <summary>Null for a latency of up to one period.</summary>
    public readonly TorqueQueue Queue;

    /// <summary>The boundaries in force.</summary>
    public float Lower, Upper;

    /// <summary>Whether one of them is not home yet.</summary>
    public bool Displaced;

    /// <summary>What a disturbance that is not estimated yet can cause at the start.</summary>
    public float Uncertainty;

    /// <summary>Whether that is too much for the lower speed of the start to make up for, so that the reach does not hold.</summary>
    public bool Unsure;

    /// <summary>What the oldest torque on its way causes.</summary>
    public float Oldest;

    public GuardedJoint(JointSettings joint, float period, int queuedPeriods)
    {
        float pole = joint.ObserverPole, lambda1 = joint.Lambda1;
        ResidualShare = pole * pole;
        DisturbanceGain = (1f - pole) * (1f - pole) / period;
        Queue = queuedPeriods > 0 ? new TorqueQueue(queuedPeriods, period) : null;

        Lambda2 = joint.Lambda2;
        Stiffness = lambda1 * Lambda2;
        Damping = lambda1 + Lambda2;
        Braking = joint.Braking;
        SpeedLimit = joint.SpeedLimit;
        Knee = Braking / (lambda1 * lambda1);
        float topSpeed = SpeedLimit + Braking / Lambda2;
        Reach = topSpeed < lambda1 * Knee ? topSpeed / lambda1 : topSpeed * topSpeed / (2f * Braking) + 0.5f * Knee;

        InverseBudget = joint.CouplingBudget > 0f ? 1f / joint.CouplingBudget : 0f;

        // The second bound keeps the loop through the coupling torque slower than the speed barrier.
        GovernorGain = (4f * Braking < Lambda2 * SpeedLimit / 8f ? 4f * Braking : Lambda2 * SpeedLimit / 8f) / Lambda2;
        SureSlowing = (0.5f * joint.AccelerationLimit > Braking ? 0.5f * joint.AccelerationLimit : Braking) / Lambda2;

        Kd = joint.Kd;
        Kp = joint.Kp;
        TrackingKnee = Braking * (Kd / Kp) * (Kd / Kp);
        AccelerationLimit = joint.AccelerationLimit;

        Lowest = joint.Continuous ? -ConstraintSet.Unbounded : joint.Lower + joint.Margin;
        Highest = joint.Continuous ? ConstraintSet.Unbounded : joint.Upper - joint.Margin;
        ReturnStep = joint.ReturnSpeed * period;
    }

    /// <summary>Moves a displaced boundary one step home, or to the joint where that has moved inward faster.</summary>
    public void Creep(float position)
    {
        float boundary = Lower, home = Lowest;
        if (boundary < home)
        {
            boundary = (boundary += ReturnStep) > position ? boundary : position;
            Lower = boundary = boundary < home ? boundary : home;
        }
        else
        {
            home = Highest;
            boundary = (boundary = Upper - ReturnStep) < position ? boundary : position;
            Upper = boundary = boundary > home ? boundary : home;
        }

        Displaced = boundary != home;
    }
}
