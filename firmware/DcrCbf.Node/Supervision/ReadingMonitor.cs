using DcrCbf.Control;

namespace DcrCbf.Node;

/// <summary>Judges whether one joint's readings can be true.</summary>
internal sealed class ReadingMonitor
{
    /// <summary>The claimed travel fades, or velocity noise would add up while a joint really stands still.</summary>
    private const float TravelFade = 0.9f;

    /// <summary>Noise in whole counts gives the same speed twice now and then, but not this often in a row.</summary>
    private const int DeafCycles = 4;

    /// <summary>A frozen reading can happen to agree with the prediction, so after this many the surprise is not waited for.</summary>
    private const int PatientCycles = 20;

    private readonly AxisSettings axis;
    private readonly Prediction expected;
    private readonly float[] positions, velocities;
    private readonly int joint;
    private readonly float period, lowest, highest, positionWeight, velocityWeight;
    private float lastPosition, lastVelocity, claimedTravel;
    private int sameSpeeds;
    private bool repeated, frozen;

    public ReadingMonitor(AxisSettings axis, Prediction expected, float period, JointReadings readings, int joint)
    {
        this.axis = axis;
        this.expected = expected;
        this.period = period;
        this.joint = joint;
        positions = readings.Position;
        velocities = readings.Velocity;
        lowest = axis.LowestReading;
        highest = axis.HighestReading;

        // The step from one end of a continuous joint's window to the other is never ordinary.
        float jump = axis.Continuous && axis.PositionJump > AxisSettings.Turn ? AxisSettings.Turn : axis.PositionJump;
        positionWeight = 1f / (jump * jump);
        velocityWeight = 1f / (axis.VelocityJump * axis.VelocityJump);
    }

    public FaultCode CheckRange(float position, float velocity) =>
        position < lowest || position > highest || Scalar.Abs(velocity) > axis.FastestReading ? FaultCode.ReadingOutOfRange : FaultCode.None;

    /// <summary>Passes a reading on to the filter if it is plainly good. Any other has to go through <see cref="Check"/>.</summary>
    public bool Admit(float position, float velocity)
    {
        Prediction prediction = expected;
        float x = position - prediction.Position, y = velocity - prediction.Velocity;
        if (!(positionWeight * x * x + velocityWeight * y * y < 1f && position > lowest && position < highest))
        {
            return false;
        }

        if (position != lastPosition)
        {
            lastPosition = position;
            repeated = false;
        }
        else if (IsFrozen(velocity, y))
        {
            return false;
        }

        positions[joint] = position;
        velocities[joint] = velocity;
        return true;
    }

    /// <summary>Holds a reading against the last one, the observer's prediction and the range.</summary>
    public FaultCode Check(float position, float velocity)
    {
        float velocitySurprise = velocity - expected.Velocity;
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

        if (Scalar.Abs(position - expected.Position) > axis.PositionJump || Scalar.Abs(velocitySurprise) > axis.VelocityJump || position < lowest || position > highest)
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
            sameSpeeds = 0;
            return frozen = false;
        }

        // A stalled joint reads zero or noise. One that reads the same speed whatever the torque does is not being read.
        sameSpeeds = velocity == before ? sameSpeeds + 1 : 0;
        bool deaf = sameSpeeds >= DeafCycles && Scalar.Abs(velocity) > axis.VelocityResolution
            && (Scalar.Abs(velocitySurprise) > axis.DeafSurprise || (sameSpeeds >= PatientCycles && period * sameSpeeds * Scalar.Abs(velocity) > axis.DeafTravel));
        claimedTravel = TravelFade * claimedTravel + 0.5f * period * (velocity + before);

        // The verdict is kept, because a reading that was not admitted is judged again.
        return frozen |= deaf || (velocity * before > 0f && Scalar.Abs(claimedTravel) > axis.FrozenTravel);
    }
}
