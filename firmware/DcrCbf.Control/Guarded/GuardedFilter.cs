namespace DcrCbf.Control;

/// <summary>
/// The guarded profile. It works on the state at which its torque will act, and its variable is the joint
/// acceleration a, with u = M·a + C·v + G − d̂. The barriers then bound each joint alone, and the nearest safe point
/// is a clamp unless a torque limit binds.
/// </summary>
internal sealed class GuardedFilter : SafetyFilter
{
    private readonly GuardedLaw law;
    private readonly float[] startDisturbance = new float[4], squaredLimit = new float[4], work = new float[4], reserve = new float[4];
    private readonly bool usesEstimate;

    public GuardedFilter(FilterSettings settings, IRobotModel model, GuardedLaw law)
        : base(settings, model)
    {
        this.law = law;
        usesEstimate = settings.Method == BarrierMethod.Dcr;
        for (int i = 0; i < 4; i++)
        {
            JointSettings joint = settings.Joints[i];
            Expected[i] = law.Joints[i];
            startDisturbance[i] = joint.StartDisturbance;

            // No square is below 0, so the baselines always take the QP.
            squaredLimit[i] = usesEstimate ? joint.TorqueLimit * joint.TorqueLimit : 0f;
        }
    }

    internal override FilterStatus StepToTarget(float[] position, float[] velocity, float[] targetPosition, float[] targetVelocity, float[] targetAcceleration)
    {
        law.Step(position, velocity, targetPosition, targetVelocity, targetAcceleration, Coupling);
        return Apply(null);
    }

    internal override FilterStatus StepWithTorque(float[] position, float[] velocity, float[] desiredTorque)
    {
        law.Step(position, velocity, null, null, null, Coupling);
        return Apply(desiredTorque);
    }

    internal override float Bound(int joint, bool upper) => upper ? law.Most[joint] : law.Least[joint];

    internal override int ActiveBarriers() => law.ActiveBarriers();

    private protected override void Restart(float[] position)
    {
        WorstCaseAcceleration(startDisturbance, work);
        law.Restart(position, work);
    }

    /// <summary>Evaluates the model, updates d̂, and sets the torque for the law's acceleration, or for a desired torque if there is one.</summary>
    private FilterStatus Apply(float[] desiredTorque)
    {
        GuardedLaw own = law;
        float[] x = Mass, bias = Bias;
        Model.Evaluate(own.ModelPosition, own.ModelVelocity, x, bias, Coupling);
        float m00 = x[0], m01 = x[1], m02 = x[2], m03 = x[3], m11 = x[4], m12 = x[5], m13 = x[6], m22 = x[7], m23 = x[8], m33 = x[9];
        x = own.Correction;
        float a0 = x[0], a1 = x[1], a2 = x[2], a3 = x[3];
        x = DisturbanceEstimate;
        float u0, u1, u2, u3;
        x[0] = u0 = x[0] + (m00 * a0 + m01 * a1 + m02 * a2 + m03 * a3);
        x[1] = u1 = x[1] + (m01 * a0 + m11 * a1 + m12 * a2 + m13 * a3);
        x[2] = u2 = x[2] + (m02 * a0 + m12 * a1 + m22 * a2 + m23 * a3);
        x[3] = u3 = x[3] + (m03 * a0 + m13 * a1 + m23 * a2 + m33 * a3);
        if (desiredTorque != null)
        {
            x = desiredTorque;
            if (!Symmetric4.Solve(Mass, x[0] + u0 - bias[0], x[1] + u1 - bias[1], x[2] + u2 - bias[2], x[3] + u3 - bias[3], own.Acceleration))
            {
                return FilterStatus.InvalidInput;
            }

            own.Wish();
        }

        x = own.Acceleration;
        a0 = x[0]; a1 = x[1]; a2 = x[2]; a3 = x[3];
        u0 = bias[0] - u0 + (m00 * a0 + m01 * a1 + m02 * a2 + m03 * a3);
        u1 = bias[1] - u1 + (m01 * a0 + m11 * a1 + m12 * a2 + m13 * a3);
        u2 = bias[2] - u2 + (m02 * a0 + m12 * a1 + m22 * a2 + m23 * a3);
        u3 = bias[3] - u3 + (m03 * a0 + m13 * a1 + m23 * a2 + m33 * a3);
        x = squaredLimit;
        if (!Scalar.IsFinite(u0 + u1 + u2 + u3) || u0 * u0 >= x[0] || u1 * u1 >= x[1] || u2 * u2 >= x[2] || u3 * u3 >= x[3])
        {
            return Solve();
        }

        x = Torque;
        x[0] = u0; x[1] = u1; x[2] = u2; x[3] = u3;
        if (desiredTorque != null)
        {
            own.Revise();
        }

        return FilterStatus.Optimal;
    }

    /// <summary>Finds the acceleration nearest to the desired one that the barriers and the actuators allow.</summary>
    private FilterStatus Solve()
    {
        if (!usesEstimate && !LeaveEstimateOutOfBarriers())
        {
            return FilterStatus.InvalidInput;
        }

        GuardedLaw own = law;
        float[] lower = own.Least, upper = own.Most, a = own.Acceleration, limit = TorqueLimit, bias = Bias, x = DisturbanceEstimate;
        float free0 = x[0] - bias[0], free1 = x[1] - bias[1], free2 = x[2] - bias[2], free3 = x[3] - bias[3];
        float limit0 = limit[0], limit1 = limit[1], limit2 = limit[2], limit3 = limit[3];
        lower[4] = free0 - limit0; lower[5] = free1 - limit1; lower[6] = free2 - limit2; lower[7] = free3 - limit3;
        upper[4] = free0 + limit0; upper[5] = free1 + limit1; upper[6] = free2 + limit2; upper[7] = free3 + limit3;
        FilterStatus status = Solver.Solve(Mass, own.Desired, lower, upper, a);
        if (status == FilterStatus.InvalidInput)
        {
            return status;
        }

        // In place of an unfinished iterate: the least acceleration that meets the barriers, which the braking was planned for.
        float u0, u1, u2, u3;
        if (status == FilterStatus.IterationLimit)
        {
            a[0] = (u0 = lower[0]) > 0f || (u0 = upper[0]) < 0f ? u0 : 0f;
            a[1] = (u1 = lower[1]) > 0f || (u1 = upper[1]) < 0f ? u1 : 0f;
            a[2] = (u2 = lower[2]) > 0f || (u2 = upper[2]) < 0f ? u2 : 0f;
            a[3] = (u3 = lower[3]) > 0f || (u3 = upper[3]) < 0f ? u3 : 0f;
        }

        Symmetric4.Multiply(Mass, a, x = work);
        if (!Scalar.IsFinite((u0 = x[0] - free0) + (u1 = x[1] - free1) + (u2 = x[2] - free2) + (u3 = x[3] - free3)))
        {
            return FilterStatus.InvalidInput;
        }

        x = Torque;
        x[0] = u0 = u0 > limit0 ? limit0 : u0 < -limit0 ? -limit0 : u0;
        x[1] = u1 = u1 > limit1 ? limit1 : u1 < -limit1 ? -limit1 : u1;
        x[2] = u2 = u2 > limit2 ? limit2 : u2 < -limit2 ? -limit2 : u2;
        x[3] = u3 = u3 > limit3 ? limit3 : u3 < -limit3 ? -limit3 : u3;

        // The observer must know of a torque that was saturated by more than rounding, which only an optimal one never is.
        if (status != FilterStatus.Optimal && !Symmetric4.Solve(Mass, u0 + free0, u1 + free1, u2 + free2, u3 + free3, a))
        {
            return FilterStatus.InvalidInput;
        }

        own.Revise();
        return status;
    }

    /// <summary>The baselines bound the acceleration without d̂, which is a − M⁻¹·d̂; the robust one also keeps a reserve.</summary>
    private bool LeaveEstimateOutOfBarriers()
    {
        if (!Symmetric4.Invert(Mass, InverseMass))
        {
            return false;
        }

        float[] shift = work;
        Symmetric4.Multiply(InverseMass, DisturbanceEstimate, shift);
        bool robust = Method == BarrierMethod.Robust;
        if (robust)
        {
            WorstCaseAcceleration(DisturbanceBound, reserve);
        }

        for (int i = 0; i < 4; i++)
        {
            law.Least[i] += robust ? shift[i] + reserve[i] : shift[i];
            law.Most[i] += robust ? shift[i] - reserve[i] : shift[i];
        }

        return true;
    }
}
