using DcrCbf.Control.Laws;

namespace DcrCbf.Control.Guarded;

/// <summary>
/// One joint's extended state observer of (v, d), in units of acceleration. It reads the velocity, which shows a
/// disturbance one integration sooner than the position. A double pole p takes the gains 1 − p² and (1 − p)²/T.
/// </summary>
internal sealed class VelocityObserver
{
    public readonly JointState Measured = new JointState();

    /// <summary>This step's change in the acceleration that the disturbance causes.</summary>
    public float Correction;

    private readonly JointState expected;
    private readonly Delay delay;
    private readonly float disturbanceGain;

    /// <summary>p², the share of a surprise that v̂ does not take up.</summary>
    private readonly float residualShare;

    /// <summary>v − v̂.</summary>
    private float surprise;

    public VelocityObserver(JointSettings joint, Delay delay, JointState expected)
    {
        this.expected = expected;
        this.delay = delay;
        float pole = joint.ObserverPole;
        residualShare = pole * pole;
        disturbanceGain = (1f - pole) * (1f - pole) / delay.Period;
    }

    public void Correct(float position, float velocity)
    {
        Measured.Set(position, velocity);
        surprise = velocity - expected.Velocity;
        Correction = surprise * disturbanceGain;
    }

    /// <summary>
    /// Expects the next measurement, from the velocity to which the torques will have brought the measured one.
    /// </summary>
    public void Expect(float drivenVelocity)
    {
        float velocity = drivenVelocity - residualShare * surprise;
        expected.Set(Measured.Position + 0.5f * delay.Period * (Measured.Velocity + velocity), velocity);
    }
}
