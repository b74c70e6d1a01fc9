namespace DcrCbf.Control;

/// <summary>
/// All of the guarded law that concerns each joint alone: observer, prediction over the latency, barriers and tracking,
/// in units of acceleration. docs/method.md has the equations.
/// </summary>
/// <remarks>
/// On nanoCLR a field costs four times what a literal does. So a board runs a generated copy of each virtual method,
/// with its loops over the joints unrolled and every readonly number written in. Such a loop's body may neither leave
/// the loop nor, since each local costs time, declare one.
/// </remarks>
internal class GuardedLaw
{
    public readonly GuardedJoint[] Joints = new GuardedJoint[4];

    /// <summary>The state halfway through the period of the last step's torque.</summary>
    public readonly float[] ModelPosition = new float[4], ModelVelocity = new float[4];

    /// <summary>The last step's change in the disturbance's acceleration.</summary>
    public readonly float[] Correction = new float[4];

    /// <summary>What the last step wished for, and the acceleration that the observer expects of its torque.</summary>
    public readonly float[] Desired = new float[4], Acceleration = new float[4];

    /// <summary>The last step's bounds, with room behind them for the QP's other four.</summary>
    public readonly float[] Least = new float[8], Most = new float[8];

    /// <summary>Below this load the coupling budgets restrain nothing.</summary>
    protected const float LeastLoad = 0.25f;

    protected const float Unbounded = ConstraintSet.Unbounded;

    protected readonly CautiousStart Start;
    protected readonly float Latency, HalfPeriod;

    /// <summary>For how much of the coming period the oldest torque on its way still acts, and the next one then.</summary>
    protected readonly float OldestTime, NextTime;

    /// <summary>Whether the latency is above one period.</summary>
    protected readonly bool Queues;

    /// <summary>The share of the speed limit that a joint keeps however much coupling there is.</summary>
    private const float CreepShare = 0.1f;

    public GuardedLaw(FilterSettings settings)
    {
        float period = settings.Period;
        Latency = settings.Latency;
        HalfPeriod = 0.5f * period;
        int wholePeriods = (int)(Latency / period - 1e-3f);
        OldestTime = Latency - wholePeriods * period;
        NextTime = period - OldestTime;
        Queues = wholePeriods > 0;
        Start = new CautiousStart(settings, Joints);
        for (int i = 0; i < 4; i++)
        {
            Joints[i] = new GuardedJoint(settings.Joints[i], period, wholePeriods);
        }
    }

    /// <summary>Starts anew at rest, with this much acceleration that may act unknown.</summary>
    public void Restart(float[] position, float[] unknown)
    {
        Start.Restart(position, unknown);
        for (int i = 0; i < 4; i++)
        {
            Joints[i].Oldest = 0f;
            Joints[i].Queue?.Clear();
        }
    }

    /// <summary>Finds the acceleration nearest to the tracking law's within the barriers, and expects it to be applied.</summary>
    /// <remarks>
    /// Without a target it sets the bounds alone, and <see cref="Wish"/> and <see cref="Revise"/> must follow.
    /// The coupling torque is the last step's, because the joints step before the model is evaluated.
    /// </remarks>
    public virtual void Step(float[] position, float[] velocity, float[] target, float[] targetVelocity, float[] targetAcceleration, float[] coupling)
    {
        float x, y, v, a, q, measured, rate, expected, speed, least, most, load = LeastLoad;
        GuardedJoint joint;
        GuardedJoint[] joints = Joints;
        float[] modelPosition = ModelPosition, modelVelocity = ModelVelocity, correction = Correction;
        float[] desired = Desired, acceleration = Acceleration, lower = Least, upper = Most;
        for (int i = 0; i < 4; i++)
        {
            if (joints[i].InverseBudget > 0f && (x = joints[i].InverseBudget * coupling[i]) * x > load * load)
            {
                load = x < 0f ? -x : x;
            }
        }

        // The headroom is 0 when a budget is full, and negative beyond.
        bool loaded = load > LeastLoad, starting = Start.Active;
        float headroom = !loaded ? 0f : load > 1f ? 2f - 2f * load : (1f - load) / load, caution = starting ? Start.Advance() : 0f;
        for (int i = 0; i < 4; i++)
        {
            // 1. Correct from the velocity, which shows a disturbance one integration sooner than the position.
            correction[i] = y = (x = (rate = velocity[i]) - (joint = joints[i]).Velocity) * joint.DisturbanceGain;

            // 2. Predict the state (q, v) at which this step's torque begins to act.
            expected = (v = rate + OldestTime * (joint.Oldest + y)) - joint.ResidualShare * x;
            q = (measured = position[i]) + 0.5f * OldestTime * (rate + v);
            if (Queues)
            {
                joint.Queue.Coast(ref q, ref v, y);
            }

            modelPosition[i] = q + HalfPeriod * v;
            modelVelocity[i] = v;

            // 3. The speed barriers. The speed grows only while the coupling budgets have room, and shrinks once one is overdrawn.
            speed = joint.SpeedLimit;
            if (starting)
            {
                speed *= 1f - 0.5f * caution;
                if (joint.Displaced)
                {
                    joint.Creep(q);
                }
            }

            if (loaded && (x = (v < 0f ? -v : v) + joint.GovernorGain * headroom) < speed)
            {
                speed = Governed(joint, speed, x, v);
            }

            most = joint.Lambda2 * (speed - v);
            least = -joint.Lambda2 * (speed + v);

            // 4. The position barriers, x above and y below, which win where they disagree with the speed barriers.
            x = (x = joint.Upper - q) <= joint.Knee ? joint.Stiffness * x - joint.Damping * v
                : x < joint.Reach || (starting && joint.Unsure) ? BrakingBound(x, v, joint.Braking, joint.Knee, joint.Lambda2) : Unbounded;
            y = (y = joint.Lower - q) >= -joint.Knee ? joint.Stiffness * y - joint.Damping * v
                : y > -joint.Reach || (starting && joint.Unsure) ? -BrakingBound(-y, -v, joint.Braking, joint.Knee, joint.Lambda2) : -Unbounded;
            if (starting && (a = caution * joint.Uncertainty) > 0f)
            {
                // For this reserve's sake, ask neither for more than the planned braking nor past the speed barrier.
                speed = least > -joint.Braking ? least : -joint.Braking;
                x = x < speed ? x : x - a < speed ? speed : x - a;
                speed = most < joint.Braking ? most : joint.Braking;
                y = y > speed ? y : y + a > speed ? speed : y + a;
            }

            if (y > x)
            {
                x = y = 0.5f * (x + y);
            }

            if (x < most && (most = x) < least)
            {
                least = x;
            }

            if (y > least && (least = y) > most)
            {
                most = y;
            }

            lower[i] = least;
            upper[i] = most;

            // 5. Track: a = a_d + kd·(v_d − v) + kp·(q_d − q), with the setpoint moved on by the latency.
            // A large error is closed only as fast as the joint can stop, so that a weak actuator does not overshoot.
            if (target == null)
            {
                a = 0f;
            }
            else
            {
                x = target[i] + Latency * (speed = targetVelocity[i]) - q;
                a = (y = targetAcceleration[i]) + joint.Kd * (speed + Latency * y - v);
                if (x > joint.TrackingKnee)
                {
                    // The root is not taken where the acceleration would reach its limit anyway.
                    a = (y = (joint.AccelerationLimit - a) / joint.Kd) * y < (x = 2f * joint.Braking * x - joint.Braking * joint.TrackingKnee) || y < 0f
                        ? joint.AccelerationLimit : Scalar.Saturate(a + joint.Kd * Scalar.Sqrt(x), joint.AccelerationLimit);
                }
                else if (x < -joint.TrackingKnee)
                {
                    a = (y = (joint.AccelerationLimit + a) / joint.Kd) * y < (x = -2f * joint.Braking * x - joint.Braking * joint.TrackingKnee) || y < 0f
                        ? -joint.AccelerationLimit : Scalar.Saturate(a - joint.Kd * Scalar.Sqrt(x), joint.AccelerationLimit);
                }
                else
                {
                    a = (a += joint.Kp * x) > joint.AccelerationLimit ? joint.AccelerationLimit : a < -joint.AccelerationLimit ? -joint.AccelerationLimit : a;
                }

                desired[i] = a;
                acceleration[i] = a = a > most ? most : a < least ? least : a;
            }

            // 6. Expect the next measurement.
            if (Queues)
            {
                a = joint.Queue.Shift(a);
            }

            if (NextTime != 0f)
            {
                expected += NextTime * a;
            }

            joint.Oldest = a;
            joint.Velocity = expected;
            joint.Position = measured + HalfPeriod * (rate + expected);
        }
    }

    /// <summary>Takes <see cref="Acceleration"/> as the wish, and replaces it by the nearest one within the barriers.</summary>
    public virtual void Wish()
    {
        float a, bound;
        float[] desired = Desired, acceleration = Acceleration, lower = Least, upper = Most;
        for (int i = 0; i < 4; i++)
        {
            // The margins allow for a wrong inertia only up to the limit.
            desired[i] = a = (a = acceleration[i]) > Joints[i].AccelerationLimit ? Joints[i].AccelerationLimit : a < -Joints[i].AccelerationLimit ? -Joints[i].AccelerationLimit : a;
            acceleration[i] = a > (bound = upper[i]) || a < (bound = lower[i]) ? bound : a;
        }
    }

    /// <summary>Tells the observer that <see cref="Acceleration"/> has changed since the step.</summary>
    public virtual void Revise()
    {
        float gained;
        GuardedJoint joint;
        GuardedJoint[] joints = Joints;
        float[] acceleration = Acceleration;
        for (int i = 0; i < 4; i++)
        {
            joint = joints[i];
            if (Queues)
            {
                joint.Queue.ReplaceNewest(acceleration[i]);
            }
            else
            {
                if (NextTime != 0f)
                {
                    joint.Velocity += gained = NextTime * (acceleration[i] - joint.Oldest);
                    joint.Position += HalfPeriod * gained;
                }

                joint.Oldest = acceleration[i];
            }
        }
    }

    /// <summary>Bit i: joint i wished for no more than its lower bound. Bit 4 + i: for no less than its upper one.</summary>
    public virtual int ActiveBarriers()
    {
        int active = 0;
        float[] desired = Desired, lower = Least, upper = Most;
        for (int i = 0; i < 4; i++)
        {
            active |= desired[i] >= upper[i] ? 16 << i : desired[i] <= lower[i] ? 1 << i : 0;
        }

        return active;
    }

    /// <summary>
    /// The largest acceleration toward a boundary beyond the knee. At a distance h the speed toward it may be V(h), what
    /// braking can still take away, and dv/dt ≤ dV/dt + λ₂·(V − v) keeps it so. Up to the knee, V = λ₁·h.
    /// </summary>
    protected static float BrakingBound(float distance, float speed, float braking, float knee, float lambda2)
    {
        // The offset guards the divisor.
        float allowed = Scalar.Sqrt(braking * (distance + distance - knee)) + 1e-30f;
        return lambda2 * (allowed - speed) - braking * speed / allowed;
    }

    /// <summary>The speed that the coupling budgets leave, though it falls no faster than the joint can surely follow.</summary>
    protected static float Governed(GuardedJoint joint, float speed, float wanted, float velocity)
    {
        float slowest = (velocity < 0f ? -velocity : velocity) - joint.SureSlowing, creep = CreepShare * joint.SpeedLimit;
        wanted = wanted < slowest ? slowest : wanted;
        return wanted < creep ? creep : wanted < speed ? wanted : speed;
    }
}
