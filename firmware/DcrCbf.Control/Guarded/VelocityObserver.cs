using DcrCbf.Control.Laws;

namespace DcrCbf.Control.Guarded;

/// <summary>
/// One joint's extended state observer of (v, d), in units of acceleration. It reads the velocity, which shows a
/// disturbance one integration sooner than the position. A double pole p takes the gains 1 − p² and (1 − p)²/T.
/// </summary>
internal sealed class VelocityObserver
{
    /// <summary>The state at the measurement, from which the step goes on.</summary>
    public readonly JointState Present = new JointState();

    /// <summary>This step's change in the acceleration that the disturbance causes.</summary>
    public float Correction;

    /// <summary>The next reading, with its lag.</summary>
    private readonly JointState expected;

    private readonly ReadingLag lag;
    private readonly Delay delay;
    private readonly bool usesOwnVelocity;
    private readonly float disturbanceGain;

    /// <summary>p², the share of a surprise that v̂ does not take up.</summary>
    private readonly float residualShare;

    /// <summary>v − v̂, after the correction.</summary>
    private float residual;

    public VelocityObserver(JointSettings joint, Delay delay, bool usesOwnVelocity, JointState expected)
    {
        this.expected = expected;
        this.delay = delay;
        this.usesOwnVelocity = usesOwnVelocity;
        lag = new ReadingLag(joint.VelocityLag, delay.Period);
        float pole = joint.ObserverPole;
        residualShare = pole * pole;
        disturbanceGain = (1f - pole) * (1f - pole) / delay.Period;
    }

    public void Restart() => lag.Restart();

    public void Correct(float position, float velocityReading)
    {
        float surprise = velocityReading - expected.Velocity;
        Correction = surprise * disturbanceGain;
        residual = residualShare * surprise;

        float velocity = lag.VelocityOf(velocityReading);
        Present.Set(position, usesOwnVelocity ? velocity - residual : velocity);
    }

    /// <summary>
    /// Expects the next measurement, from the velocity to which the torques will have brought the present one.
    /// </summary>
    public void Expect(float drivenVelocity)
    {
        float velocity = usesOwnVelocity ? drivenVelocity : drivenVelocity - residual;
        float position = Present.Position + 0.5f * delay.Period * (Present.Velocity + velocity);
        lag.Advance(drivenVelocity - Present.Velocity);
        expected.Set(position, lag.ReadingOf(velocity));
    }
}
