using DcrCbf.Control.Laws;

namespace DcrCbf.Control.Guarded;

/// <summary>One joint's nominal controller: a = a_d + k_d·(v_d − v) + k_p·(q_d − q).</summary>
internal sealed class Tracker
{
    private readonly float latency;
    private readonly float kp;
    private readonly float kd;
    private readonly float braking;
    private readonly float accelerationLimit;

    /// <summary>The error beyond which k_p would close it faster than the joint can stop.</summary>
    private readonly float knee;

    public Tracker(JointSettings joint, float latency)
    {
        this.latency = latency;
        kp = joint.Kp;
        kd = joint.Kd;
        braking = joint.Braking;
        accelerationLimit = joint.AccelerationLimit;
        knee = braking * (kd / kp) * (kd / kp);
    }

    /// <summary>The state is a predicted one, so the setpoint is moved on by the latency too.</summary>
    public float Acceleration(JointState state, float targetPosition, float targetVelocity, float targetAcceleration)
    {
        float positionError = targetPosition + latency * targetVelocity - state.Position;
        float velocityError = targetVelocity + latency * targetAcceleration - state.Velocity;
        return Limit(targetAcceleration + kd * velocityError + Pull(positionError));
    }

    /// <summary>The margins allow for a wrong inertia only up to this limit.</summary>
    public float Limit(float acceleration) => Scalar.Saturate(acceleration, accelerationLimit);

    /// <summary>
    /// A large error is closed only as fast as the joint can stop, so that a weak actuator does not overshoot.
    /// </summary>
    private float Pull(float positionError)
    {
        if (positionError > knee)
        {
            return kd * ClosingSpeed(positionError);
        }

        return positionError < -knee ? -kd * ClosingSpeed(-positionError) : kp * positionError;
    }

    private float ClosingSpeed(float distance) => Scalar.Sqrt(2f * braking * distance - braking * knee);
}
