using DcrCbf.Control.Laws;
using DcrCbf.Control.Walls;

namespace DcrCbf.Control.Speeds;

/// <summary>
/// Keeps one joint's true speed toward a boundary below the braking curve, by g·u + d̂ ≤ V(h). The distance h counts
/// from where the joint would come to rest, and g is the most by which it can outrun its command.
/// </summary>
internal sealed class ApproachBarrier
{
    private readonly SpeedObserver observer;
    private readonly Boundaries boundaries;
    private readonly BrakingCurve curve;
    private readonly BarrierMethod method;
    private readonly float disturbanceBound;
    private readonly float commandPerSpeed;
    private readonly float returnSpeed;
    private readonly float speedLimit;

    /// <summary>From this distance on, the curve allows twice the most true speed, which no d̂ makes up.</summary>
    private readonly float reach;

    public ApproachBarrier(JointSettings joint, FilterSettings settings, SpeedObserver observer)
    {
        this.observer = observer;
        boundaries = new Boundaries(joint, settings.Period);
        curve = new BrakingCurve(joint);
        method = settings.Method;
        disturbanceBound = joint.DisturbanceBound;
        commandPerSpeed = 1f / joint.SpeedFactor;
        returnSpeed = joint.ReturnSpeed;
        speedLimit = joint.SpeedLimit;
        reach = curve.DistanceFor(2f * joint.SpeedFactor * joint.SpeedLimit);
    }

    public void Restart(float position) => boundaries.Restart(position);

    /// <summary>The bounds also hold the speed limit. The sweep is null without walls.</summary>
    public void Bound(Sweep sweep, JointBounds bounds)
    {
        boundaries.Creep(observer.RestPosition);
        float highest = observer.RestPosition + Scalar.Max(observer.UnseenTravel, 0f);
        float lowest = observer.RestPosition + Scalar.Min(observer.UnseenTravel, 0f);
        float upper = MostToward(boundaries.UpperWithin(sweep) - highest, observer.Disturbance);
        float lower = -MostToward(lowest - boundaries.LowerWithin(sweep), -observer.Disturbance);
        if (lower > upper)
        {
            // Neither may drive the joint through the other, as one would that stands at a frozen reading.
            upper = Scalar.Clamp(0f, upper, lower);
            lower = upper;
        }

        bounds.Set(lower, upper);
    }

    /// <summary>
    /// The largest command toward a boundary. The estimate alone drives a joint back at no more than the return speed,
    /// since a stall makes it as large as the command.
    /// </summary>
    private float MostToward(float distance, float estimate)
    {
        if (distance >= reach)
        {
            return speedLimit;
        }

        float allowedSpeed = curve.SpeedAt(distance);
        float least = Scalar.Min(allowedSpeed, 0f) - returnSpeed;
        float most = Scalar.Max(commandPerSpeed * (allowedSpeed - Allowance(estimate)), least);
        return Scalar.Saturate(most, speedLimit);
    }

    /// <summary>The estimate only ever tightens a bound, because a joint that was stuck lets go.</summary>
    private float Allowance(float estimate) =>
        method switch
        {
            BarrierMethod.Dcr => Scalar.Max(estimate, 0f),
            BarrierMethod.Robust => disturbanceBound,
            _ => 0f,
        };
}
