using DcrCbf.Control;
using DcrCbf.Node.Settings;

namespace DcrCbf.Node.Protocols.Mit;

/// <summary>
/// Makes a speed loop of an actuator's spring and damper. The damper alone would sag under a load, so the spring's end
/// moves at the commanded speed. Everything here is at the actuator's output.
/// </summary>
internal sealed class MitServo
{
    /// <summary>From a reading to the middle of the period in which the command that follows from it acts.</summary>
    private const float LeadPeriods = 1.5f;

    /// <summary>Where the spring's end is.</summary>
    public float Position;

    public float Velocity;

    /// <summary>What the spring is expected to give.</summary>
    public float SpringTorque;

    private readonly float period;
    private readonly float effort;
    private readonly float stiffness;
    private readonly float damping;

    public MitServo(AxisSettings axis, float period)
    {
        this.period = period;
        effort = axis.ActuatorEffort;
        stiffness = axis.StiffnessCount * MitFrames.MostStiffness / MitFrames.MostGainCount;
        damping = axis.DampingCount * MitFrames.MostDamping / MitFrames.MostGainCount;
    }

    public void Restart(float position)
    {
        Position = position;
        SpringTorque = 0f;
    }

    /// <summary>Gives way where the spring, or both together, would ask for more than the effort.</summary>
    public void Follow(float speed, float readPosition, float readVelocity)
    {
        float expectedPosition = readPosition + LeadPeriods * period * readVelocity;
        float stretch = Scalar.Saturate(Position + period * speed - expectedPosition, effort / stiffness);
        Position = expectedPosition + stretch;
        SpringTorque = stiffness * stretch;
        float slowest = readVelocity - (effort + SpringTorque) / damping;
        float fastest = readVelocity + (effort - SpringTorque) / damping;
        Velocity = Scalar.Clamp(speed, slowest, fastest);
    }
}
