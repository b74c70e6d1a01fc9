using DcrCbf.Scenarios;

namespace DcrCbf.Physics;

/// <summary>
/// The most that a motor can drive with falls in a straight line, from the effort at rest to nothing at its no-load
/// speed.
/// </summary>
internal sealed class MotorLimits(ScenarioFile scenario)
{
    private readonly double[] effort = scenario.Limits.Effort;
    private readonly double[] noLoadSpeed = scenario.Motors.NoLoadSpeed;

    public double Cut(int joint, double torque, double velocity)
    {
        if (torque * velocity <= 0 || double.IsInfinity(noLoadSpeed[joint]))
        {
            return torque;
        }

        double most = effort[joint] * Math.Max(0, 1 - Math.Abs(velocity) / noLoadSpeed[joint]);
        return Math.Clamp(torque, -most, most);
    }
}
