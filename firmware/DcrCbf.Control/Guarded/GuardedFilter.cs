namespace DcrCbf.Control;

/// <summary>
/// The guarded profile. It works on the state at which its torque will act, and its variable is the joint
/// acceleration a, with u = M·a + C·v + G − d̂. The barriers then bound each joint alone, and the nearest safe point
/// is a clamp unless a torque limit binds.
/// </summary>
internal sealed class GuardedFilter : SafetyFilter
{
    /// <summary>Below this load the coupling budgets restrain nothing.</summary>
    private const float LeastLoad = 0.25f;

    private readonly GuardedJoint[] joints = new GuardedJoint[4];
    private readonly float[] inverseBudget = new float[4], startDisturbance = new float[4];
    private readonly float[] modelPosition = new float[4], modelVelocity = new float[4];
    private readonly float[] desired = new float[4], acceleration = new float[4], work = new float[4];
    private readonly bool budgeted, usesEstimate;

    /// <summary>Four bounds on a, then four on M·a.</summary>
    private readonly float[] least = new float[8], most = new float[8];

    /// <summary>From the last step's coupling torque, because the joints step before the model is evaluated.</summary>
    private float headroom;

    public GuardedFilter(FilterSettings settings, IRobotModel model)
        : base(settings, model)
    {
        usesEstimate = settings.Method == BarrierMethod.Dcr;
        for (int i = 0; i < 4; i++)
        {
            JointSettings joint = settings.Joints[i];
            Expected[i] = joints[i] = new GuardedJoint(settings, i, modelPosition, modelVelocity);
            inverseBudget[i] = joint.CouplingBudget > 0f ? 1f / joint.CouplingBudget : 0f;
            startDisturbance[i] = joint.StartDisturbance;
            budgeted |= joint.CouplingBudget > 0f;
        }
    }

    internal override FilterStatus StepToTarget(float[] position, float[] velocity, float[] targetPosition, float[] targetVelocity, float[] targetAcceleration)
    {
        GuardedJoint[] joint = joints;
        float room = headroom;
        return Apply(
            joint[0].Step(position[0], velocity[0], targetPosition[0], targetVelocity[0], targetAcceleration[0], room),
            joint[1].Step(position[1], velocity[1], targetPosition[1], targetVelocity[1], targetAcceleration[1], room),
            joint[2].Step(position[2], velocity[2], targetPosition[2], targetVelocity[2], targetAcceleration[2], room),
            joint[3].Step(position[3], velocity[3], targetPosition[3], targetVelocity[3], targetAcceleration[3], room),
            null);
    }

    internal override FilterStatus StepWithTorque(float[] position, float[] velocity, float[] desiredTorque)
    {
        for (int i = 0; i < 4; i++)
        {
            float q = position[i];
            joints[i].Step(q, velocity[i], q, 0f, 0f, headroom);
        }

        return Apply(0f, 0f, 0f, 0f, desiredTorque);
    }

    internal override float Bound(int joint, bool upper) => upper ? joints[joint].Most : joints[joint].Least;

    internal override int ActiveBarriers()
    {
        int active = 0;
        for (int i = 0; i < 4; i++)
        {
            GuardedJoint joint = joints[i];
            active |= ActiveSide(joint.Desired, joint.Least, joint.Most) << i;
        }

        return active;
    }

    private protected override void Restart(float[] position)
    {
        WorstCaseAcceleration(startDisturbance, work);
        headroom = ConstraintSet.Unbounded;
        for (int i = 0; i < 4; i++)
        {
            joints[i].Restart(position[i], work[i]);
        }
    }

    /// <summary>Evaluates the model, updates d̂, and sets the torque for these accelerations, or for a desired torque if there is one.</summary>
    private FilterStatus Apply(float a0, float a1, float a2, float a3, float[] desiredTorque)
    {
        float[] x = Mass, bias = Bias;
        Model.Evaluate(modelPosition, modelVelocity, x, bias, Coupling);
        float m00 = x[0], m01 = x[1], m02 = x[2], m03 = x[3], m11 = x[4], m12 = x[5], m13 = x[6], m22 = x[7], m23 = x[8], m33 = x[9];
        GuardedJoint[] joint = joints;
        float c0 = joint[0].Correction, c1 = joint[1].Correction, c2 = joint[2].Correction, c3 = joint[3].Correction;
        x = DisturbanceEstimate;
        float u0 = bias[0] - (x[0] = x[0] + (m00 * c0 + m01 * c1 + m02 * c2 + m03 * c3));
        float u1 = bias[1] - (x[1] = x[1] + (m01 * c0 + m11 * c1 + m12 * c2 + m13 * c3));
        float u2 = bias[2] - (x[2] = x[2] + (m02 * c0 + m12 * c1 + m22 * c2 + m23 * c3));
        float u3 = bias[3] - (x[3] = x[3] + (m03 * c0 + m13 * c1 + m23 * c2 + m33 * c3));
        if (budgeted)
        {
            MeasureHeadroom();
        }

        if (desiredTorque != null)
        {
            if (!AccelerationOf(desiredTorque, x = desired))
            {
                return FilterStatus.InvalidInput;
            }

            a0 = joint[0].Wish(x[0]);
            a1 = joint[1].Wish(x[1]);
            a2 = joint[2].Wish(x[2]);
            a3 = joint[3].Wish(x[3]);
        }

        u0 += m00 * a0 + m01 * a1 + m02 * a2 + m03 * a3;
        u1 += m01 * a0 + m11 * a1 + m12 * a2 + m13 * a3;
        u2 += m02 * a0 + m12 * a1 + m22 * a2 + m23 * a3;
        u3 += m03 * a0 + m13 * a1 + m23 * a2 + m33 * a3;
        x = TorqueLimit;
        if (!usesEstimate || !Scalar.IsFinite(u0 + u1 + u2 + u3)
            || (u0 < 0f ? -u0 : u0) > x[0] || (u1 < 0f ? -u1 : u1) > x[1] || (u2 < 0f ? -u2 : u2) > x[2] || (u3 < 0f ? -u3 : u3) > x[3])
        {
            return Solve();
        }

        x = Torque;
        x[0] = u0;
        x[1] = u1;
        x[2] = u2;
        x[3] = u3;
        return FilterStatus.Optimal;
    }

    private void MeasureHeadroom()
    {
        float[] coupling = Coupling, weight = inverseBudget;
        float s0 = weight[0] * coupling[0], s1 = weight[1] * coupling[1], s2 = weight[2] * coupling[2], s3 = weight[3] * coupling[3];
        s0 = s0 * s0 > s1 * s1 ? s0 : s1;
        s2 = s2 * s2 > s3 * s3 ? s2 : s3;
        s0 = s0 * s0 > s2 * s2 ? s0 : s2;
        s0 = s0 < 0f ? -s0 : s0;

        // A load that is not finite ends the step as invalid; here it only must not divide by zero.
        headroom = s0 > 1f ? 2f - 2f * s0 : s0 > LeastLoad ? (1f - s0) / s0 : ConstraintSet.Unbounded;
    }

    /// <summary>Finds the acceleration nearest to the desired one that the barriers and the actuators allow.</summary>
    private FilterStatus Solve()
    {
        if (!usesEstimate && !LeaveEstimateOutOfBarriers())
        {
            return FilterStatus.InvalidInput;
        }

        GuardedJoint[] all = joints;
        float[] wish = desired, lower = least, upper = most, a = acceleration;
        float[] limit = TorqueLimit, bias = Bias, estimate = DisturbanceEstimate, inertial = work, torque = Torque;
        for (int i = 0; i < 4; i++)
        {
            GuardedJoint joint = all[i];
            float offset = estimate[i] - bias[i], size = limit[i];
            wish[i] = joint.Desired;
            lower[i] = joint.Least;
            upper[i] = joint.Most;
            lower[4 + i] = offset - size;
            upper[4 + i] = offset + size;
        }

        FilterStatus status = Solver.Solve(Mass, wish, lower, upper, a);
        if (status == FilterStatus.InvalidInput)
        {
            return status;
        }

        // In place of an unfinished iterate: the least acceleration that meets the barriers, which the braking was planned for.
        for (int i = 0; i < 4 && status == FilterStatus.IterationLimit; i++)
        {
            a[i] = lower[i] > 0f ? lower[i] : upper[i] < 0f ? upper[i] : 0f;
        }

        Symmetric4.Multiply(Mass, a, inertial);
        if (!Scalar.IsFinite(inertial[0] + inertial[1] + inertial[2] + inertial[3]))
        {
            return FilterStatus.InvalidInput;
        }

        for (int i = 0; i < 4; i++)
        {
            float u = inertial[i] + bias[i] - estimate[i], size = limit[i];
            torque[i] = u > size ? size : u < -size ? -size : u;
        }

        // The observer must know of a torque that was saturated by more than rounding.
        if (status == FilterStatus.IterationLimit && !AccelerationOf(torque, a))
        {
            return FilterStatus.InvalidInput;
        }

        all[0].Revise(a[0]);
        all[1].Revise(a[1]);
        all[2].Revise(a[2]);
        all[3].Revise(a[3]);
        return status;
    }

    /// <summary>The baselines bound the acceleration without d̂, which is a − M⁻¹·d̂; the robust one also keeps a reserve.</summary>
    private bool LeaveEstimateOutOfBarriers()
    {
        if (!Symmetric4.Invert(Mass, InverseMass))
        {
            return false;
        }

        float[] shift = least, reserve = most;
        Symmetric4.Multiply(InverseMass, DisturbanceEstimate, shift);
        bool robust = Method == BarrierMethod.Robust;
        if (robust)
        {
            WorstCaseAcceleration(DisturbanceBound, reserve);
        }

        for (int i = 0; i < 4; i++)
        {
            joints[i].Least += robust ? shift[i] + reserve[i] : shift[i];
            joints[i].Most += robust ? shift[i] - reserve[i] : shift[i];
        }

        return true;
    }

    /// <summary>M⁻¹·(u + d̂ − C·v − G).</summary>
    private bool AccelerationOf(float[] torque, float[] result)
    {
        float[] estimate = DisturbanceEstimate, bias = Bias;
        result[0] = torque[0] + estimate[0] - bias[0];
        result[1] = torque[1] + estimate[1] - bias[1];
        result[2] = torque[2] + estimate[2] - bias[2];
        result[3] = torque[3] + estimate[3] - bias[3];
        return Symmetric4.Solve(Mass, result);
    }
}
