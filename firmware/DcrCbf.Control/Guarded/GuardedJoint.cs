namespace DcrCbf.Control;

/// <summary>
/// All of the guarded law that concerns one joint alone: observer, prediction over the latency, barriers and tracking,
/// in units of acceleration. docs/method.md has the equations. It is one method, because on nanoCLR a value that
/// passes through a field or a call costs five to ten times what it costs in a local.
/// </summary>
internal sealed class GuardedJoint : Prediction
{
    /// <summary>The last step's change in the disturbance's acceleration.</summary>
    public float Correction;

    /// <summary>What the last step wished for, and its bounds.</summary>
    public float Desired, Least, Most;

    /// <summary>The share of the speed limit that a joint keeps however much coupling there is.</summary>
    private const float CreepShare = 0.1f;

    private const float Unbounded = ConstraintSet.Unbounded;

    private readonly int index;
    private readonly float[] modelPosition, modelVelocity;
    private readonly CautiousStart start;

    // Observer. A double pole p for (v, d) takes the velocity gain 1 − p² and the disturbance gain (1 − p)²/T.
    private readonly float halfPeriod, residualShare, disturbanceGain;

    /// <summary>For how much of the coming period the oldest torque on its way still acts, and the next one then.</summary>
    private readonly float oldestTime, nextTime;

    /// <summary>Null for a latency of up to one period.</summary>
    private readonly TorqueQueue queue;

    // Barriers. Beyond its reach a position barrier is never tighter than the speed barrier.
    private readonly float lambda1, lambda2, braking, speedLimit, knee, reach, governorGain;

    // Tracking.
    private readonly float latency, kp, kd, trackingKnee, accelerationLimit;

    private float lower, upper, oldest;
    private bool starting;

    /// <summary>Each step writes the state halfway through its torque's period into the two arrays.</summary>
    public GuardedJoint(FilterSettings settings, int index, float[] modelPosition, float[] modelVelocity)
    {
        JointSettings joint = settings.Joints[index];
        float period = settings.Period, pole = joint.ObserverPole;
        this.index = index;
        this.modelPosition = modelPosition;
        this.modelVelocity = modelVelocity;
        start = new CautiousStart(settings, joint);

        latency = settings.Latency;
        halfPeriod = 0.5f * period;
        residualShare = pole * pole;
        disturbanceGain = (1f - pole) * (1f - pole) / period;
        int wholePeriods = (int)(latency / period - 1e-3f);
        oldestTime = latency - wholePeriods * period;
        nextTime = period - oldestTime;
        queue = wholePeriods > 0 ? new TorqueQueue(wholePeriods, period) : null;

        lambda1 = joint.Lambda1;
        lambda2 = joint.Lambda2;
        braking = joint.Braking;
        speedLimit = joint.SpeedLimit;
        knee = braking / (lambda1 * lambda1);
        float topSpeed = speedLimit + braking / lambda2;
        reach = topSpeed < lambda1 * knee ? topSpeed / lambda1 : topSpeed * topSpeed / (2f * braking) + 0.5f * knee;

        // The second bound keeps the loop through the coupling torque slower than the speed barrier.
        governorGain = (4f * braking < lambda2 * speedLimit / 8f ? 4f * braking : lambda2 * speedLimit / 8f) / lambda2;

        kd = joint.Kd;
        kp = joint.Kp;
        trackingKnee = braking * (kd / kp) * (kd / kp);
        accelerationLimit = joint.AccelerationLimit;
    }

    /// <summary>Starts anew at rest, with this much acceleration that may act unknown.</summary>
    public void Restart(float position, float unknown)
    {
        start.Restart(position, unknown);
        starting = true;
        oldest = 0f;
        queue?.Clear();
    }

    /// <summary>Returns the acceleration nearest to the tracking law's within the barriers, and expects it to be applied.</summary>
    /// <remarks>The headroom is Unbounded without load on the coupling budgets, 0 when one is full, and negative beyond.</remarks>
    public float Step(float position, float velocity, float target, float targetVelocity, float targetAcceleration, float headroom)
    {
        // 1. Correct from the velocity, which shows a disturbance one integration sooner than the position.
        float x = velocity - Velocity, y = disturbanceGain * x, time = oldestTime;
        Correction = y;

        // 2. Predict the state (q, v) at which this step's torque begins to act.
        float v = velocity + time * (oldest + y), q = position + 0.5f * time * (velocity + v), expected = v - residualShare * x;
        TorqueQueue later = queue;
        if (later != null)
        {
            later.Coast(q, v, y);
            q = later.Position;
            v = later.Velocity;
        }

        int i = index;
        modelPosition[i] = q + (time = halfPeriod) * v;
        modelVelocity[i] = v;

        // 3. The speed barriers. The speed grows only while the coupling budgets have room, and shrinks once one is overdrawn.
        float speed = speedLimit, near = reach, reserve = 0f;
        if (starting)
        {
            CautiousStart care = start;
            starting = care.Advance(q);
            lower = care.Lower;
            upper = care.Upper;
            speed *= care.SpeedShare;
            reserve = care.Reserve;

            // The reach still holds while the lower speed makes up for the reserve.
            near = reserve > lambda2 * (speedLimit - speed) ? 0.5f * Unbounded : near;
        }

        if (headroom < Unbounded && (x = (v < 0f ? -v : v) + governorGain * headroom) < speed)
        {
            speed = Governed(speed, x, v);
        }

        x = lambda2;
        float most = x * (speed - v), least = -x * (speed + v);

        // 4. The position barriers, which win where they disagree with the speed barriers.
        x = upper - q;
        y = q - lower;
        if (x < near || y < near)
        {
            x = x < near ? Approach(x, v) : Unbounded;
            y = y < near ? -Approach(y, -v) : -Unbounded;
            if (reserve > 0f)
            {
                // For the reserve's sake, ask neither for more than the planned braking nor past the speed barrier.
                speed = least > -braking ? least : -braking;
                x = x < speed ? x : x - reserve < speed ? speed : x - reserve;
                speed = most < braking ? most : braking;
                y = y > speed ? y : y + reserve > speed ? speed : y + reserve;
            }

            if (y > x)
            {
                x = y = 0.5f * (x + y);
            }

            if (x < most)
            {
                most = x;
                least = x < least ? x : least;
            }

            if (y > least)
            {
                least = y;
                most = y > most ? y : most;
            }
        }

        // 5. Track: a = a_d + kd·(v_d − v) + kp·(q_d − q), with the setpoint moved on by the latency.
        // A large error is closed only as fast as the joint can stop, so that a weak actuator does not overshoot.
        y = latency;
        x = target + y * targetVelocity - q;
        near = accelerationLimit;
        float a = targetAcceleration + (speed = kd) * (targetVelocity + y * targetAcceleration - v);
        if (x > (y = trackingKnee))
        {
            // The root is not taken where the acceleration would reach its limit anyway.
            x = braking * (x + x - y);
            y = (near - a) / speed;
            a = y * y < x || y < 0f ? near : a + speed * Scalar.Sqrt(x);
        }
        else if (x < -y)
        {
            x = -braking * (x + x + y);
            y = (near + a) / speed;
            a = y * y < x || y < 0f ? -near : a - speed * Scalar.Sqrt(x);
        }
        else
        {
            a += kp * x;
        }

        Desired = a = a > near ? near : a < -near ? -near : a;
        Least = least;
        Most = most;
        a = a > most ? most : a < least ? least : a;

        // 6. Expect the next measurement.
        oldest = x = later == null ? a : later.Shift(a);
        Velocity = expected += nextTime * x;
        Position = position + time * (velocity + expected);
        return a;
    }

    /// <summary>Wishes for this acceleration instead of the tracking law's, and returns the nearest one within the barriers.</summary>
    public float Wish(float desired)
    {
        // The margins allow for a wrong inertia only up to the limit.
        float limit = accelerationLimit, a = Desired = desired > limit ? limit : desired < -limit ? -limit : desired;
        Revise(a = a > Most ? Most : a < Least ? Least : a);
        return a;
    }

    /// <summary>Tells the observer that the step's torque causes another acceleration than it expected.</summary>
    public void Revise(float acceleration)
    {
        if (queue == null)
        {
            float gained = nextTime * (acceleration - oldest);
            Velocity += gained;
            Position += halfPeriod * gained;
            oldest = acceleration;
        }
        else
        {
            queue.ReplaceNewest(acceleration);
        }
    }

    /// <summary>
    /// The largest acceleration toward a boundary. At a distance h the speed toward it may be V(h): λ₁·h up to the knee,
    /// and beyond it what braking can still take away. dv/dt ≤ dV/dt + λ₂·(V − v) keeps it so.
    /// </summary>
    private float Approach(float distance, float speed)
    {
        if (distance > knee)
        {
            // The offset guards the divisor.
            float deceleration = braking, allowed = Scalar.Sqrt(deceleration * (distance + distance - knee)) + 1e-30f;
            return lambda2 * (allowed - speed) - deceleration * speed / allowed;
        }

        float slope = lambda1;
        return lambda2 * (slope * distance - speed) - slope * speed;
    }

    /// <summary>The speed that the coupling budgets leave, though it falls no faster than the joint can surely follow.</summary>
    private float Governed(float speed, float wanted, float velocity)
    {
        float slowest = (velocity < 0f ? -velocity : velocity) - (0.5f * accelerationLimit > braking ? 0.5f * accelerationLimit : braking) / lambda2, creep = CreepShare * speedLimit;
        wanted = wanted < slowest ? slowest : wanted;
        return wanted < creep ? creep : wanted < speed ? wanted : speed;
    }
}
