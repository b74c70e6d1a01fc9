using DcrCbf.Control.Numerics;
using DcrCbf.Node.Settings;
using static DcrCbf.Control.Numerics.Dimensions;

namespace DcrCbf.Node.Host;

internal enum MotionMode
{
    None,
    Setpoint,
    Jog,
    Torque,
}

/// <summary>What the host last asked the joints to do, in joint units.</summary>
internal sealed class MotionCommand
{
    public readonly float[] Position = Vector.Create();
    public readonly float[] Velocity = Vector.Create();
    public readonly float[] Acceleration = Vector.Create();
    public readonly float[] JogVelocity = Vector.Create();
    public readonly float[] Torque = Vector.Create();
    public MotionMode Mode;

    private readonly float period;
    private readonly int timeoutCycles;

    /// <summary>Cycles since all joints were last commanded, or since the first setpoint of a motion.</summary>
    private int age;

    /// <summary>Bit i: joint i has had a setpoint since the last complete set.</summary>
    private int collected;

    /// <summary>Bit i: joint i's setpoint has a velocity or an acceleration.</summary>
    private int moving;

    public MotionCommand(NodeSettings settings)
    {
        period = settings.PeriodMicroseconds / 1e6f;
        timeoutCycles = settings.HostTimeoutCycles;
    }

    public bool IsStale => age > timeoutCycles;

    /// <summary>Starts a mode with all joints commanded; None forgets every command.</summary>
    public void Begin(MotionMode mode)
    {
        Mode = mode;
        collected = 0;
        age = 0;
    }

    public void SetJoint(int joint, float position, float velocity, float acceleration)
    {
        Position[joint] = position;
        Velocity[joint] = velocity;
        Acceleration[joint] = acceleration;
        int bit = 1 << joint;
        moving = velocity != 0f || acceleration != 0f ? moving | bit : moving & ~bit;
        if (collected == 0 && Mode == MotionMode.None)
        {
            age = 0;
        }

        collected |= bit;
        if (collected == AllJoints)
        {
            Begin(MotionMode.Setpoint);
        }
    }

    /// <summary>
    /// Ends a cycle. Setpoints run on by their own derivatives, so the host need not send one every cycle.
    /// </summary>
    public void Advance()
    {
        if (IsStale)
        {
            collected = 0;
            return;
        }

        age++;
        if (moving != 0 && (Mode == MotionMode.Setpoint || collected != 0))
        {
            Extrapolate();
        }
    }

    private void Extrapolate()
    {
        for (int i = 0; i < JointCount; i++)
        {
            float nextVelocity = Velocity[i] + period * Acceleration[i];
            Position[i] += 0.5f * period * (Velocity[i] + nextVelocity);
            Velocity[i] = nextVelocity;
        }
    }
}
