using DcrCbf.Dynamics;
using DcrCbf.Scenarios;

namespace DcrCbf.Physics;

/// <summary>Torques that follow their commands with a lag.</summary>
internal sealed class Motors(ScenarioFile scenario, Uncertainty errors) : Actuators
{
    private readonly MotorLimits limits = new(scenario);
    private readonly double lag = errors.ActuatorLag;
    private readonly double[] lagged = PerJoint.Zeros();

    /// <summary>That of the lag, unless it is too fast to matter.</summary>
    public override double Rate => lag > 1e-4 ? 1 / lag : 0;

    public override void Settle(int joint) => lagged[joint] = Command[joint];

    public override void Deliver(double elapsed, in Shafts shafts, double[] torque)
    {
        double lagging = Lagging(elapsed);
        for (int i = 0; i < PerJoint.Count; i++)
        {
            torque[i] = limits.Cut(i, Lagged(i, lagging), shafts.Velocity[i]);
        }
    }

    public override void Advance(double step, in Shafts shafts)
    {
        double lagging = Lagging(step);
        for (int i = 0; i < PerJoint.Count; i++)
        {
            lagged[i] = Lagged(i, lagging);
        }
    }

    /// <summary>The share of a change of command that the motors have yet to follow.</summary>
    private double Lagging(double elapsed) => lag > 0 ? Math.Exp(-elapsed / lag) : 0;

    private double Lagged(int joint, double lagging) => Command[joint] + lagging * (lagged[joint] - Command[joint]);
}
