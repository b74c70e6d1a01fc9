using DcrCbf.Control;
using DcrCbf.Node.Settings;

namespace DcrCbf.Node.Supervision;

/// <summary>Tells a reading that has frozen from a joint that stands still.</summary>
internal sealed class FreezeDetector
{
    /// <summary>The claimed travel fades, or velocity noise would add up while a joint really stands still.</summary>
    private const float TravelFade = 0.9f;

    /// <summary>Noise in whole counts gives the same speed twice now and then, but not this often in a row.</summary>
    private const int DeafCycles = 4;

    /// <summary>
    /// A frozen reading can happen to agree with the prediction, so after this many the surprise is not waited for.
    /// </summary>
    private const int PatientCycles = 20;

    private readonly AxisSettings axis;
    private readonly float period;
    private float lastPosition;

    /// <summary>Whether the last position had come before. The fields below count from then.</summary>
    private bool repeating;

    private float lastVelocity;
    private float claimedTravel;
    private int sameSpeeds;

    public FreezeDetector(AxisSettings axis, float period)
    {
        this.axis = axis;
        this.period = period;
    }

    /// <summary>Starts from a position. One that repeats at rest says nothing about the motion to come.</summary>
    public void Restart(float position)
    {
        lastPosition = position;
        repeating = false;
    }

    public bool IsFrozen(float position, float velocity, float velocitySurprise)
    {
        if (position != lastPosition)
        {
            Restart(position);
            return false;
        }

        float previousVelocity = lastVelocity;
        lastVelocity = velocity;
        if (!repeating)
        {
            // Once is no sign, because a joint that turns around passes the same place twice.
            repeating = true;
            claimedTravel = 0f;
            sameSpeeds = 0;
            return false;
        }

        sameSpeeds = velocity == previousVelocity ? sameSpeeds + 1 : 0;
        claimedTravel = TravelFade * claimedTravel + 0.5f * period * (velocity + previousVelocity);
        bool claimsToMove = velocity * previousVelocity > 0f && Scalar.Exceeds(claimedTravel, axis.FrozenTravel);
        return claimsToMove || IsDeaf(Scalar.Abs(velocity), velocitySurprise);
    }

    /// <summary>
    /// A stalled joint reads zero or noise. One that reads the same speed whatever the torque does is not being read.
    /// </summary>
    private bool IsDeaf(float speed, float velocitySurprise)
    {
        if (sameSpeeds < DeafCycles || speed <= axis.VelocityResolution)
        {
            return false;
        }

        return Scalar.Exceeds(velocitySurprise, axis.DeafSurprise)
            || (sameSpeeds >= PatientCycles && period * sameSpeeds * speed > axis.DeafTravel);
    }
}
