using DcrCbf.Control.Laws;

namespace DcrCbf.Control.Speeds;

/// <summary>
/// One joint's extended state observer, on the position alone: q̇ = w + d, where the nominal speed w follows the command
/// with a lag. Positions are in rad and speeds in rad/s.
/// </summary>
internal sealed class SpeedObserver
{
    /// <summary>From a measurement until the speed has followed the command, in s.</summary>
    public readonly float Lag;

    /// <summary>d̂, by which the joint is faster than its nominal speed.</summary>
    public float Disturbance;

    /// <summary>Where the joint would come to rest if it were told to stop now.</summary>
    public float RestPosition;

    /// <summary>
    /// How far the joint can have gone since its reading last changed. A stalled joint and a frozen sensor read alike.
    /// </summary>
    public float UnseenTravel;

    /// <summary>The time constant of the measured speed, in s.</summary>
    private const float Smoothing = 0.05f;

    /// <summary>The estimated position q̂, and the measured speed.</summary>
    private readonly JointState expected;

    private readonly float period;
    private readonly float give;
    private readonly float mostTravelPerSpeed;
    private readonly float positionGain;
    private readonly float disturbanceGain;
    private readonly float lagGain;
    private readonly float speedKept;
    private readonly float speedGain;
    private float nominalSpeed;
    private float lastReading;

    public SpeedObserver(JointSettings joint, FilterSettings settings, JointState expected)
    {
        this.expected = expected;
        period = settings.Period;
        Lag = settings.Latency + joint.SpeedLag;
        give = joint.Give;
        mostTravelPerSpeed = joint.SpeedFactor * period;
        float pole = joint.ObserverPole;
        positionGain = 1f - pole * pole;
        disturbanceGain = (1f - pole) * (1f - pole) / period;
        lagGain = period / (Lag + period);
        speedGain = 1f / (Smoothing + period);
        speedKept = Smoothing * speedGain;
    }

    public float EstimatedPosition => expected.Position;

    public float MeasuredSpeed => expected.Velocity;

    public void Restart(float position)
    {
        Disturbance = 0f;
        UnseenTravel = 0f;
        nominalSpeed = 0f;
        lastReading = position;
    }

    public void Rebase(float shift)
    {
        expected.Position += shift;
        lastReading += shift;
    }

    /// <summary>
    /// Within the actuator's give a surprise may be a vibration, which a quick correction would feed. Beyond it the
    /// actuator has slipped, and the estimate follows at once.
    /// </summary>
    public void Correct(float position)
    {
        float surprise = Scalar.Saturate(position - expected.Position, give);
        expected.Position = position - (1f - positionGain) * surprise;
        Disturbance += disturbanceGain * surprise;
        RestPosition = expected.Position + Lag * nominalSpeed;

        float travel = position - lastReading;
        lastReading = position;
        expected.Velocity = speedKept * expected.Velocity + speedGain * travel;
        UnseenTravel = travel == 0f ? UnseenTravel + mostTravelPerSpeed * nominalSpeed : 0f;
    }

    /// <summary>Moves the estimate on to the next measurement.</summary>
    public void Expect(float command)
    {
        nominalSpeed += lagGain * (command - nominalSpeed);
        expected.Position += period * (nominalSpeed + Disturbance);
    }
}
