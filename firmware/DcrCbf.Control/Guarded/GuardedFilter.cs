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

    /// <summary>Caution ends at this share of its start.</summary>
    private const float LeastCaution = 0.01f;

    private readonly LatencyObserver[] observers = new LatencyObserver[4];
    private readonly BrakingBarrier[] barriers = new BrakingBarrier[4];
    private readonly JointTracker[] trackers = new JointTracker[4];
    private readonly float[] inverseBudget = new float[4], startDisturbance = new float[4];
    private readonly float[] modelPosition = new float[4], modelVelocity = new float[4];
    private readonly float[] desired = new float[4], acceleration = new float[4], work = new float[4];
    private readonly float[] least = new float[4], most = new float[4];
    private readonly float halfPeriod, cautionDecay;
    private readonly int blindSteps;
    private readonly bool budgeted;
    private int blindStepsLeft;
    private float caution;

    public GuardedFilter(FilterSettings settings, IRobotModel model)
        : base(settings, model)
    {
        halfPeriod = 0.5f * settings.Period;
        float slowestPole = 0f;
        for (int i = 0; i < 4; i++)
        {
            JointSettings joint = settings.Joints[i];
            observers[i] = new LatencyObserver(settings.Period, settings.Latency, joint.ObserverPole);
            barriers[i] = new BrakingBarrier(joint, settings.Period);
            trackers[i] = new JointTracker(joint, settings.Latency);
            inverseBudget[i] = joint.CouplingBudget > 0f ? 1f / joint.CouplingBudget : 0f;
            startDisturbance[i] = joint.StartDisturbance;
            budgeted |= joint.CouplingBudget > 0f;
            slowestPole = joint.ObserverPole > slowestPole ? joint.ObserverPole : slowestPole;
        }

        // The observer learns nothing until the first torque has acted; then its error falls faster than this decay.
        blindSteps = (int)(settings.Latency / settings.Period + 0.999f) + 1;
        cautionDecay = 0.5f * (1f + slowestPole);
    }

    internal override FilterStatus StepToTarget(float[] position, float[] velocity, float[] targetPosition, float[] targetVelocity, float[] targetAcceleration)
    {
        float headroom = Estimate(position, velocity), care = caution;
        for (int i = 0; i < 4; i++)
        {
            LatencyObserver observer = observers[i];
            float q = observer.LeadPosition, v = observer.LeadVelocity;
            barriers[i].Update(q, v, care, headroom);
            desired[i] = trackers[i].Acceleration(q, v, targetPosition[i], targetVelocity[i], targetAcceleration[i]);
        }

        return Project(position, velocity);
    }

    internal override FilterStatus StepWithTorque(float[] position, float[] velocity, float[] desiredTorque)
    {
        float headroom = Estimate(position, velocity), care = caution;
        float[] wish = desired;
        if (!AccelerationOf(desiredTorque, wish))
        {
            return FilterStatus.InvalidInput;
        }

        for (int i = 0; i < 4; i++)
        {
            LatencyObserver observer = observers[i];
            barriers[i].Update(observer.LeadPosition, observer.LeadVelocity, care, headroom);

            // The margins allow for a wrong inertia only up to this acceleration.
            wish[i] = Scalar.Saturate(wish[i], trackers[i].Limit);
        }

        return Project(position, velocity);
    }

    internal override float[] Bounded() => acceleration;

    private protected override void Restart(float[] position)
    {
        WorstCaseAcceleration(startDisturbance, work);
        for (int i = 0; i < 4; i++)
        {
            observers[i].Restart();
            barriers[i].Restart(position[i], work[i]);
        }

        blindStepsLeft = blindSteps;
        caution = 1f;
    }

    /// <summary>Updates d̂, evaluates the model halfway through the coming torque's period, and returns the coupling headroom.</summary>
    private float Estimate(float[] position, float[] velocity)
    {
        float[] change = work, q = modelPosition, v = modelVelocity, expected = ExpectedVelocity, estimate = DisturbanceEstimate;
        float half = halfPeriod;
        for (int i = 0; i < 4; i++)
        {
            LatencyObserver observer = observers[i];
            change[i] = observer.Correct(position[i], velocity[i], expected[i]);
            q[i] = observer.LeadPosition + half * (v[i] = observer.LeadVelocity);
        }

        Model.Evaluate(q, v, Mass, Bias, Coupling);
        Symmetric4.Multiply(Mass, change, change);
        estimate[0] += change[0];
        estimate[1] += change[1];
        estimate[2] += change[2];
        estimate[3] += change[3];
        return budgeted ? Headroom() : ConstraintSet.Unbounded;
    }

    private float Headroom()
    {
        float[] coupling = Coupling, weight = inverseBudget;
        float load = LeastLoad;
        for (int i = 0; i < 4; i++)
        {
            float share = weight[i] * coupling[i];
            load = share > load ? share : -share > load ? -share : load;
        }

        // A load that is not finite ends the step as invalid later; here it only must not divide by zero.
        return load > LeastLoad ? (1f - load) / load : ConstraintSet.Unbounded;
    }

    /// <summary>Finds the acceleration nearest to the desired one that the barriers and the actuators allow.</summary>
    private FilterStatus Project(float[] position, float[] velocity)
    {
        float[] a = acceleration, lower = LowerBound, upper = UpperBound, wish = desired;
        for (int i = 0; i < 4; i++)
        {
            BrakingBarrier barrier = barriers[i];
            float low = barrier.Least, high = barrier.Most, x = wish[i];
            lower[i] = low;
            upper[i] = high;
            a[i] = x > high ? high : x < low ? low : x;
        }

        FilterStatus status = FilterStatus.Optimal;
        if (Method != BarrierMethod.Dcr || !ApplyUnsaturated())
        {
            status = Solve();
            if (status == FilterStatus.InvalidInput)
            {
                return status;
            }
        }

        float[] expectedPosition = ExpectedPosition, expectedVelocity = ExpectedVelocity;
        float half = halfPeriod;
        for (int i = 0; i < 4; i++)
        {
            float v = velocity[i];
            expectedPosition[i] = position[i] + half * (v + (expectedVelocity[i] = observers[i].Advance(v, a[i])));
        }

        if (caution > 0f && --blindStepsLeft <= 0)
        {
            caution = caution * cautionDecay < LeastCaution ? 0f : caution * cautionDecay;
        }

        return status;
    }

    /// <summary>Sets the torque for the clamped acceleration, unless it is not finite or passes a limit.</summary>
    private bool ApplyUnsaturated()
    {
        float[] inertial = work, bias = Bias, estimate = DisturbanceEstimate, limit = TorqueLimit, torque = Torque;
        Symmetric4.Multiply(Mass, acceleration, inertial);
        float u0 = inertial[0] + bias[0] - estimate[0], u1 = inertial[1] + bias[1] - estimate[1];
        float u2 = inertial[2] + bias[2] - estimate[2], u3 = inertial[3] + bias[3] - estimate[3];
        if (!Scalar.IsFinite(u0 + u1 + u2 + u3)
            || (u0 < 0f ? -u0 : u0) > limit[0] || (u1 < 0f ? -u1 : u1) > limit[1]
            || (u2 < 0f ? -u2 : u2) > limit[2] || (u3 < 0f ? -u3 : u3) > limit[3])
        {
            return false;
        }

        torque[0] = u0;
        torque[1] = u1;
        torque[2] = u2;
        torque[3] = u3;
        return true;
    }

    private FilterStatus Solve()
    {
        if (Method != BarrierMethod.Dcr && !LeaveEstimateOutOfBarriers())
        {
            return FilterStatus.InvalidInput;
        }

        float[] low = least, high = most, inertial = work, limit = TorqueLimit, bias = Bias, estimate = DisturbanceEstimate, torque = Torque;
        for (int i = 0; i < 4; i++)
        {
            float offset = estimate[i] - bias[i];
            low[i] = offset - limit[i];
            high[i] = offset + limit[i];
        }

        FilterStatus status = Solver.Solve(Mass, desired, LowerBound, UpperBound, low, high, acceleration);
        Symmetric4.Multiply(Mass, acceleration, inertial);
        if (status == FilterStatus.InvalidInput || !Scalar.IsFinite(inertial[0] + inertial[1] + inertial[2] + inertial[3]))
        {
            return FilterStatus.InvalidInput;
        }

        for (int i = 0; i < 4; i++)
        {
            torque[i] = Scalar.Saturate(inertial[i] + bias[i] - estimate[i], limit[i]);
        }

        // An unfinished iterate may have been saturated by more than rounding, and the observer must know.
        return status != FilterStatus.IterationLimit || AccelerationOf(torque, acceleration) ? status : FilterStatus.InvalidInput;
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
            LowerBound[i] += robust ? shift[i] + reserve[i] : shift[i];
            UpperBound[i] += robust ? shift[i] - reserve[i] : shift[i];
        }

        return true;
    }

    /// <summary>M⁻¹·(u + d̂ − C·v − G).</summary>
    private bool AccelerationOf(float[] torque, float[] result)
    {
        if (!Symmetric4.Invert(Mass, InverseMass))
        {
            return false;
        }

        float[] estimate = DisturbanceEstimate, bias = Bias;
        result[0] = torque[0] + estimate[0] - bias[0];
        result[1] = torque[1] + estimate[1] - bias[1];
        result[2] = torque[2] + estimate[2] - bias[2];
        result[3] = torque[3] + estimate[3] - bias[3];
        Symmetric4.Multiply(InverseMass, result, result);
        return Scalar.IsFinite(result[0] + result[1] + result[2] + result[3]);
    }
}
