namespace DcrCbf.Control.Laws;

/// <summary>One joint's position in rad and velocity in rad/s.</summary>
internal sealed class JointState
{
    public float Position;
    public float Velocity;

    public void Set(float position, float velocity)
    {
        Position = position;
        Velocity = velocity;
    }
}
