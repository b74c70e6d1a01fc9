namespace DcrCbf.Node;

public enum MotionMode
{
    None,
    Setpoint,
    Jog,
    Torque,
}

/// <summary>What the host last asked the joints to do, in joint units.</summary>
public sealed class MotionCommand
{
    public readonly float[] Position = new float[4], Velocity = new float[4], Acceleration = new float[4];
    public readonly float[] JogVelocity = new float[4], Torque = new float[4];
    public MotionMode Mode;

    /// <summary>Cycles since all four joints were last commanded, or since the first setpoint of a motion.</summary>
    public int Age;

    private const int AllJoints = 15;
    private readonly float period;
    private readonly int timeout;

    /// <summary>The joints that have had a setpoint since the last complete set.</summary>
    private int collected;

    /// <summary>The joints whose setpoint has a velocity or an acceleration.</summary>
    private int moving;

    public MotionCommand(NodeSettings settings)
    {
        period = settings.PeriodMicroseconds / 1e6f;
        timeout = settings.HostTimeoutCycles;
    }

    /// <summary>Starts a mode with all four joints commanded; None forgets every command.</summary>
    public void Begin(MotionMode mode)
    {
        Mode = mode;
        collected = 0;
        Age = 0;
    }

    public void SetJoint(int joint, float position, float velocity, float acceleration)
    {
        Position[joint] = position;
        Velocity[joint] = velocity;
        Acceleration[joint] = acceleration;
        int before = collected, bit = 1 << joint;
        moving = velocity != 0f || acceleration != 0f ? moving | bit : moving & ~bit;
        if ((collected = before | bit) == AllJoints)
        {
            Begin(MotionMode.Setpoint);
        }
        else if (before == 0 && Mode == MotionMode.None)
        {
            Age = 0;
        }
    }

    /// <summary>Ends a cycle. Setpoints run on by their own derivatives, so the host need not send one every cycle.</summary>
    public void Advance()
    {
        int age = Age;
        if (age > timeout)
        {
            collected = 0;
            return;
        }

        Age = age + 1;
        if (moving != 0 && (Mode == MotionMode.Setpoint || collected != 0))
        {
            float[] q = Position, v = Velocity, a = Acceleration;
            float t = period, half = 0.5f * t;
            q[0] = q[0] + half * (v[0] + (v[0] = v[0] + t * a[0]));
            q[1] = q[1] + half * (v[1] + (v[1] = v[1] + t * a[1]));
            q[2] = q[2] + half * (v[2] + (v[2] = v[2] + t * a[2]));
            q[3] = q[3] + half * (v[3] + (v[3] = v[3] + t * a[3]));
        }
    }
}
