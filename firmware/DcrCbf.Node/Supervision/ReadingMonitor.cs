using DcrCbf.Control;

namespace DcrCbf.Node;

/// <summary>Judges whether one joint's readings can be true.</summary>
public sealed class ReadingMonitor
{
    internal readonly Prediction Expected;
    public readonly float Lowest, Highest;

    /// <summary>Surprises whose squares, so weighted, add up to less than 1 are no jump.</summary>
    public readonly float PositionWeight, VelocityWeight;

    /// <summary>The last position, and whether it had come before.</summary>
    public float LastPosition;

    public bool Repeated;

    /// <summary>The claimed travel fades, or velocity noise would add up while a joint really stands still.</summary>
    private const float TravelFade = 0.9f;

    /// <summary>Noise in whole counts gives the same speed twice now and then, but not this often in a row.</summary>
    private const int DeafCycles = 4;

    /// <summary>A frozen reading can happen to agree with the prediction, so after this many the surprise is not waited for.</summary>
    private const int PatientCycles = 20;

    private readonly AxisSettings axis;
    private readonly float period;
    private float lastVelocity, claimedTravel;
    private int sameSpeeds;
    private bool frozen;

    internal ReadingMonitor(AxisSettings axis, Prediction expected, float period)
    {
        this.axis = axis;
        Expected = expected;
        this.period = period;
        Lowest = axis.LowestReading;
        Highest = axis.HighestReading;

        // The step from one end of a continuous joint's window to the other is never ordinary.
        float jump = axis.Continuous && axis.PositionJump > AxisSettings.Turn ? AxisSettings.Turn : axis.PositionJump;
        PositionWeight = 1f / (jump * jump);
        VelocityWeight = 1f / (axis.VelocityJump * axis.VelocityJump);
    }

    public FaultCode CheckRange(float position, float velocity) =>
        position < Lowest || position > Highest || Scalar.Abs(velocity) > axis.FastestReading ? FaultCode.ReadingOutOfRange : FaultCode.None;

    /// <summary>Holds a reading against the last one, the observer's prediction and the range.</summary>
    public FaultCode Check(float position, float velocity)
    {
        float velocitySurprise = velocity - Expected.Velocity;
        if (position != LastPosition)
        {
            LastPosition = position;
            Repeated = false;
        }
        else if (IsFrozen(velocity, velocitySurprise))
        {
            Repeated = false;
            return FaultCode.StaleJoint;
        }

        if (Scalar.Abs(position - Expected.Position) > axis.PositionJump || Scalar.Abs(velocitySurprise) > axis.VelocityJump || position < Lowest || position > Highest)
        {
            return CheckRange(position, velocity) == FaultCode.None ? FaultCode.ReadingJump : FaultCode.ReadingOutOfRange;
        }

        return FaultCode.None;
    }

    /// <summary>Judges a position that has come again. Once is no sign, because a joint that turns around passes the same place twice.</summary>
    public bool IsFrozen(float velocity, float velocitySurprise)
    {
        float before = lastVelocity;
        lastVelocity = velocity;
        if (!Repeated)
        {
            Repeated = true;
            claimedTravel = 0f;
            sameSpeeds = 0;
            return frozen = false;
        }

        // A stalled joint reads zero or noise. One that reads the same speed whatever the torque does is not being read.
        sameSpeeds = velocity == before ? sameSpeeds + 1 : 0;
        bool deaf = sameSpeeds >= DeafCycles && Scalar.Abs(velocity) > axis.VelocityResolution
            && (Scalar.Abs(velocitySurprise) > axis.DeafSurprise || (sameSpeeds >= PatientCycles && period * sameSpeeds * Scalar.Abs(velocity) > axis.DeafTravel));
        claimedTravel = TravelFade * claimedTravel + 0.5f * period * (velocity + before);

        // The verdict is kept, because a reading that the quick exchange did not pass on is judged again.
        return frozen |= deaf || (velocity * before > 0f && Scalar.Abs(claimedTravel) > axis.FrozenTravel);
    }
}
