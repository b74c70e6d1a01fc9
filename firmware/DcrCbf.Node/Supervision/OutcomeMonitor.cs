using DcrCbf.Control;
using DcrCbf.Node.Settings;
using DcrCbf.Node.Status;

namespace DcrCbf.Node.Supervision;

/// <summary>Judges from one joint's readings alone, and with no model, whether the filter keeps its limits.</summary>
internal sealed class OutcomeMonitor
{
    private readonly AxisSettings axis;

    /// <summary>
    /// How far past a trip position the joint may be. One that starts inside its margin may stray as far from there as
    /// any other from its boundary.
    /// </summary>
    private float grace;

    public OutcomeMonitor(AxisSettings axis) => this.axis = axis;

    public void Restart(float position) => grace = GraceFrom(position);

    public FaultCode Check(float position, float velocity)
    {
        if (Scalar.Exceeds(velocity, axis.TripSpeed))
        {
            return FaultCode.Overspeed;
        }

        if (axis.Continuous)
        {
            return FaultCode.None;
        }

        if (grace > 0f)
        {
            grace = Scalar.Min(GraceFrom(position), grace);
            return PastTrip(position) > grace ? FaultCode.MarginUsed : FaultCode.None;
        }

        return position < axis.LowerTrip || position > axis.UpperTrip ? FaultCode.MarginUsed : FaultCode.None;
    }

    /// <summary>Negative between the trip positions.</summary>
    private float PastTrip(float position) => Scalar.Max(axis.LowerTrip - position, position - axis.UpperTrip);

    private float GraceFrom(float position) => Scalar.Max(PastTrip(position) + axis.TripDistance, 0f);
}
