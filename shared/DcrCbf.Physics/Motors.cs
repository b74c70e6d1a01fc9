using DcrCbf.Dynamics;

namespace DcrCbf.Physics;

/// <summary>
/// Torques that follow their commands with a lag. The most that a motor can drive with falls in a straight line, from
/// the effort at rest to nothing at its no-load speed.
/// </summary>
internal sealed class Motors(double lag, double[] effort, double[] noLoadSpeed)
{
    private readonly double[] lagged = PerJoint.Zeros();

    public double[] Command { get; } = PerJoint.Zeros();

    /// <summary>The rate at which the lag acts, in 1/s, unless it is too fast to matter.</summary>
    public double Rate => lag > 1e-4 ? 1 / lag : 0;

    /// <summary>Takes a command that has had time to arrive.</summary>
    public void Settle(int joint) => lagged[joint] = Command[joint];

    /// <summary>The share of a change of command that the motors have yet to follow.</summary>
    public double Lagging(double elapsed) => lag > 0 ? Math.Exp(-elapsed / lag) : 0;

    public double Delivered(int joint, double lagging, double velocity)
    {
        double torque = Lagged(joint, lagging);
        if (torque * velocity <= 0 || double.IsInfinity(noLoadSpeed[joint]))
        {
            return torque;
        }

        double most = effort[joint] * Math.Max(0, 1 - Math.Abs(velocity) / noLoadSpeed[joint]);
        return Math.Clamp(torque, -most, most);
    }

    public void Advance(double step)
    {
        double lagging = Lagging(step);
        for (int i = 0; i < PerJoint.Count; i++)
        {
            lagged[i] = Lagged(i, lagging);
        }
    }

    private double Lagged(int joint, double lagging) => Command[joint] + lagging * (lagged[joint] - Command[joint]);
}
