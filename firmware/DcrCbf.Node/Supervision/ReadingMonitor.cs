using DcrCbf.Control;

namespace DcrCbf.Node;

/// <summary>Judges whether one joint's readings can be true.</summary>
internal sealed class ReadingMonitor
{
    /// <summary>The claimed travel fades, or velocity noise would add up while a joint really stands still.</summary>
    private const float TravelFade = 0.9f;

    private readonly AxisSettings axis;
    private readonly float period, lowest, highest, positionJumpSquared, velocityJumpSquared;
    private float lastPosition, lastVelocity, claimedTravel;
    private bool repeated;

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
            repeated = false;
        }
        else if (IsFrozen(velocity, velocitySurprise))
        {
            repeated = false;
            return FaultCode.StaleJoint;
        }

        if (positionSurprise * positionSurprise > positionJumpSquared || velocitySurprise * velocitySurprise > velocityJumpSquared
            || position < lowest || position > highest)
        {
            return CheckRange(position, velocity) == FaultCode.None ? FaultCode.ReadingJump : FaultCode.ReadingOutOfRange;
        }

        return FaultCode.None;
    }

    /// <summary>Judges a position that has come again. Once is no sign, because a joint that turns around passes the same place twice.</summary>
    private bool IsFrozen(float velocity, float velocitySurprise)
    {
        float before = lastVelocity;
        lastVelocity = velocity;
        if (!repeated)
        {
            repeated = true;
            claimedTravel = 0f;
            return false;
        }

        // A stalled joint reads zero or noise. One that reads the same speed whatever the torque does is not being read.
        bool deaf = velocity == before && Scalar.Abs(velocity) > 1e-9f && Scalar.Abs(velocitySurprise) > axis.VelocityResolution;
        claimedTravel = TravelFade * claimedTravel + 0.5f * period * (velocity + before);
        return deaf || (velocity * before > 0f && Scalar.Abs(claimedTravel) > axis.FrozenTravel);
    }
}
