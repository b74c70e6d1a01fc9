using DcrCbf.Control.Laws;
using DcrCbf.Control.Walls;

namespace DcrCbf.Control.Speeds;

/// <summary>
/// How far one joint can still go either way if it is told to stop. That follows from the commands so far, so that no
/// vibration of the joint comes back into them.
/// </summary>
internal sealed class Coasting
{
    /// <summary>The place at which a joint can stop moves at most this many times as fast as the joint ever does.</summary>
    private const float StopSpeedFactor = 4f;

    private readonly SpeedObserver observer;
    private readonly Sweep sweep;
    private readonly BrakingCurve curve;
    private readonly float speedFactor;
    private readonly float speedLost;
    private readonly float mostGrowth;

    /// <summary>The most true speed that the joint can have in each direction.</summary>
    private float upward;

    private float downward;

    public Coasting(JointSettings joint, float period, SpeedObserver observer, Sweep sweep)
    {
        this.sweep = sweep;
        this.observer = observer;
        curve = new BrakingCurve(joint);
        speedFactor = joint.SpeedFactor;
        speedLost = period * joint.Braking;
        mostGrowth = period * StopSpeedFactor * speedFactor * joint.SpeedLimit;
        sweep.MostGrowth = mostGrowth;
    }

    public void Restart()
    {
        upward = 0f;
        downward = 0f;
    }

    public void Describe(float position)
    {
        float lowest = observer.RestPosition + Scalar.Min(observer.UnseenTravel, 0f) - curve.DistanceFor(downward);
        float highest = observer.RestPosition + Scalar.Max(observer.UnseenTravel, 0f) + curve.DistanceFor(upward);
        sweep.Set(position, lowest, highest);

        // A slide that followed the reading would keep up the oil's sway.
        sweep.PlanFrom(observer.EstimatedPosition);
        sweep.LowerLead = Lead(downward, -observer.MeasuredSpeed);
        sweep.UpperLead = Lead(upward, observer.MeasuredSpeed);
    }

    public void Follow(float command)
    {
        upward = Next(upward, speedFactor * command + Scalar.Max(observer.Disturbance, 0f));
        downward = Next(downward, Scalar.Max(-observer.Disturbance, 0f) - speedFactor * command);
    }

    private float Lead(float most, float measured) =>
        curve.DistanceFor(most) - curve.DistanceFor(Scalar.Clamp(measured, 0f, most));

    private float Next(float speed, float driven)
    {
        if (driven > speed)
        {
            return Scalar.Min(driven, curve.SpeedAt(curve.DistanceFor(speed) + mostGrowth));
        }

        return Scalar.Max(Scalar.Max(driven, speed - speedLost), 0f);
    }
}
