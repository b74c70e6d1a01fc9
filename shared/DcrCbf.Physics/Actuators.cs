using DcrCbf.Control;
using DcrCbf.Dynamics;
using DcrCbf.Scenarios;

namespace DcrCbf.Physics;

/// <summary>What turns the four commands into torques.</summary>
internal abstract class Actuators
{
    /// <summary>A torque, a servo's speed, or a spool's travel from −1 to 1.</summary>
    public double[] Command { get; } = PerJoint.Zeros();

    /// <summary>The fastest rate at which they act, in 1/s. It bounds the integrator's step.</summary>
    public abstract double Rate { get; }

    public static Actuators Of(ScenarioFile scenario, Uncertainty errors) =>
        scenario.Commands.Kind switch
        {
            DriveCommand.Speed => new Servos(scenario, errors),
            DriveCommand.Valve => new Cylinders(scenario, errors),
            _ => new Motors(scenario, errors),
        };

    /// <summary>Takes what a drive is told.</summary>
    public virtual void Take(int joint, DriveInput input) => Command[joint] = input.Command;

    /// <summary>For a command to a parked arm, whose lag nothing integrates yet.</summary>
    public virtual void Settle(int joint) { }

    /// <summary>For the weight on a parked arm.</summary>
    public virtual void Carry(int joint, double weight) { }

    /// <summary>The brake-release output, as it has taken effect.</summary>
    public virtual void Unlock(int joint, bool open) { }

    /// <summary>The torques some time into a step.</summary>
    public abstract void Deliver(double elapsed, in Shafts shafts, double[] torque);

    /// <summary>Ends a step.</summary>
    public abstract void Advance(double step, in Shafts shafts);

    /// <summary>Where the motors were at the start of a step, how far they have come, and how fast they are.</summary>
    public readonly record struct Shafts(double[] Start, double[] Travel, double[] Velocity);
}
