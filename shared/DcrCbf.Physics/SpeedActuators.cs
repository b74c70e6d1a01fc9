using DcrCbf.Dynamics;
using DcrCbf.Scenarios;

namespace DcrCbf.Physics;

/// <summary>What servos and valves share: a setting that follows the command with a lag, and its failures.</summary>
internal abstract class SpeedActuators(ScenarioFile scenario, Uncertainty errors) : Actuators
{
    private readonly double[] lag = PerJoint.Of(i => scenario.Commands.Lag[i] + errors.ActuatorLag);

    /// <summary>A servo's speed setpoint, or where a spool is, at the start of a step.</summary>
    public double[] Setting { get; } = PerJoint.Zeros();

    /// <summary><see cref="FaultKind.StuckSpool"/> or <see cref="FaultKind.WrongWay"/>, where one is in effect.</summary>
    public FaultKind?[] Failure { get; } = new FaultKind?[PerJoint.Count];

    protected double[] Effort { get; } = scenario.Limits.Effort;

    /// <summary>Of the true speed to the nominal one. It is negative for a joint that runs the wrong way.</summary>
    protected double Gain(int joint) =>
        (Failure[joint] == FaultKind.WrongWay ? -1 : 1) * (1 + errors.SpeedError[joint]);

    protected double SettingAfter(int joint, double elapsed)
    {
        if (Failure[joint] == FaultKind.StuckSpool)
        {
            return Setting[joint];
        }

        double lagging = lag[joint] > 0 ? Math.Exp(-elapsed / lag[joint]) : 0;
        return Command[joint] + lagging * (Setting[joint] - Command[joint]);
    }
}
