using DcrCbf.Control.Laws;

namespace DcrCbf.Control.Speeds;

/// <summary>One joint's nominal controller: u = v_d + V(q_d − q), so that it closes no gap faster than it can stop.</summary>
internal sealed class SpeedTracker
{
    private readonly SpeedObserver observer;
    private readonly BrakingCurve curve;

    public SpeedTracker(JointSettings joint, SpeedObserver observer)
    {
        this.observer = observer;
        curve = new BrakingCurve(joint);
    }

    /// <summary>A setpoint at the measured position asks for its velocity alone, as a joystick does.</summary>
    public float Speed(float position, float targetPosition, float targetVelocity)
    {
        if (targetPosition == position)
        {
            return targetVelocity;
        }

        float error = targetPosition + observer.Lag * targetVelocity - observer.RestPosition;
        return targetVelocity + (error < 0f ? -curve.SpeedAt(-error) : curve.SpeedAt(error));
    }
}
