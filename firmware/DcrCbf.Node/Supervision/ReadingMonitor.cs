using DcrCbf.Control;

namespace DcrCbf.Node;

/// <summary>Judges whether one joint's readings can be true.</summary>
internal sealed class ReadingMonitor
{
    /// <summary>The claimed travel fades, or velocity noise would add up while a joint really stands still.</summary>
    private const float TravelFade = 0.9f;

    private readonly AxisSettings axis;
    private readonly float period, lowest, highest, positionJumpSquared, velocityJumpSquared;
    private float lastPosition;
    private float claimedTravel;

    public ReadingMonitor(AxisSettings axis, float period)
    {
        this.axis = axis;
        this.period = period;
        lowest = axis.LowestReading;
        highest = axis.HighestReading;
        positionJumpSquared = axis.PositionJump * axis.PositionJump;
        velocityJumpSquared = axis.VelocityJump * axis.VelocityJump;
    }

    public FaultCode CheckRange(float position, float velocity) =>
        position < lowest || position > highest || Scalar.Abs(velocity) > axis.FastestReading ? FaultCode.ReadingOutOfRange : FaultCode.None;

    /// <summary>Checks a reading, given how far it lies from the observer's prediction.</summary>
    public FaultCode Check(float position, float velocity, float positionSurprise, float velocitySurprise)
    {
        if (position != lastPosition)
        {
            lastPosition = position;
            claimedTravel = 0f;
        }
        else if (Scalar.Abs(claimedTravel = TravelFade * claimedTravel + period * velocity) > axis.FrozenTravel)
        {
            claimedTravel = 0f;
            return FaultCode.StaleJoint;
        }

        if (positionSurprise * positionSurprise > positionJumpSquared || velocitySurprise * velocitySurprise > velocityJumpSquared
            || position < lowest || position > highest)
        {
            return CheckRange(position, velocity) == FaultCode.None ? FaultCode.ReadingJump : FaultCode.ReadingOutOfRange;
        }

        return FaultCode.None;
    }
}
