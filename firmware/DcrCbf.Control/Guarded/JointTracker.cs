namespace DcrCbf.Control;

/// <summary>
/// One joint's tracking law, a = a_d + kd·(v_d − v) + kp·(q_d − q) for a small error. A large error is closed only as
/// fast as the joint can stop, so that a weak actuator does not overshoot its setpoint.
/// </summary>
internal sealed class JointTracker
{
    /// <summary>The largest acceleration to ask for.</summary>
    public readonly float Limit;

    private readonly float latency, kd, slope, knee, braking;

    public JointTracker(JointSettings joint, float latency)
    {
        this.latency = latency;
        kd = joint.Kd;
        slope = joint.Kp / joint.Kd;
        braking = joint.Braking;
        knee = braking / (slope * slope);
        Limit = joint.AccelerationLimit;
    }

    /// <summary>The state is the one after the latency; the setpoint is the present one, and is moved on to match.</summary>
    public float Acceleration(float position, float velocity, float targetPosition, float targetVelocity, float targetAcceleration)
    {
        float lead = latency, bend = knee;
        float error = targetPosition + lead * targetVelocity - position;
        float closing = error > bend ? Scalar.Sqrt(braking * (error + error - bend))
            : error < -bend ? -Scalar.Sqrt(-braking * (error + error + bend))
            : slope * error;
        float acceleration = targetAcceleration + kd * (targetVelocity + lead * targetAcceleration + closing - velocity);
        float most = Limit;
        return acceleration > most ? most : acceleration < -most ? -most : acceleration;
    }
}
