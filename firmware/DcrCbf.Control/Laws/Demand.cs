using DcrCbf.Control.Numerics;

namespace DcrCbf.Control.Laws;

/// <summary>
/// What a control step is asked for: a setpoint to follow, or a torque to pass on. The other is zero.
/// </summary>
internal sealed class Demand
{
    public readonly float[] Position = Vector.Create();
    public readonly float[] Velocity = Vector.Create();
    public readonly float[] Acceleration = Vector.Create();

    /// <summary>The whole torque, gravity included.</summary>
    public readonly float[] Torque = Vector.Create();

    public bool IsTorque;

    public void SetTarget(float[] position, float[] velocity, float[] acceleration)
    {
        IsTorque = false;
        Vector.Copy(position, Position);
        Vector.Copy(velocity, Velocity);
        Vector.Copy(acceleration, Acceleration);
        Vector.Clear(Torque);
    }

    public void SetTorque(float[] torque)
    {
        IsTorque = true;
        Vector.Clear(Position);
        Vector.Clear(Velocity);
        Vector.Clear(Acceleration);
        Vector.Copy(torque, Torque);
    }
}
