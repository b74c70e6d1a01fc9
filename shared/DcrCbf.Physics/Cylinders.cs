using DcrCbf.Dynamics;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Options;

namespace DcrCbf.Physics;

/// <summary>
/// Cylinders behind flow valves. The oil is a spring, dτ/dt = k·(flow − v) − leak·τ, and a relief valve cuts τ to the
/// effort. A load takes from the pressure across the valve, or adds to it.
/// </summary>
internal sealed class Cylinders(ScenarioFile scenario, Uncertainty errors) : SpeedActuators(scenario, errors)
{
    private readonly ValveOptions valves = scenario.Commands.Valves;
    private readonly double[] stiffness = PerJoint.Of(i => ActuatorModel.OilStiffness(scenario, i));
    private readonly double[] oilTorque = PerJoint.Zeros();
    private readonly bool[] locked = PerJoint.Of(_ => scenario.Brakes.Fitted);
    private readonly bool hasLock = scenario.Brakes.Fitted;

    public override double Rate { get; } =
        PerJoint.Indices.Max(i => Math.Sqrt(ActuatorModel.OilStiffness(scenario, i) / scenario.Poses.LeastInertia[i]));

    public override void Carry(int joint, double weight) =>
        oilTorque[joint] = Math.Clamp(weight, -Effort[joint], Effort[joint]);

    public override void Unlock(int joint, bool open) => locked[joint] = hasLock && !open;

    public override void Deliver(double elapsed, in Shafts shafts, double[] torque)
    {
        for (int i = 0; i < PerJoint.Count; i++)
        {
            torque[i] = TorqueAfter(i, elapsed, shafts);
        }
    }

    public override void Advance(double step, in Shafts shafts)
    {
        for (int i = 0; i < PerJoint.Count; i++)
        {
            oilTorque[i] = TorqueAfter(i, step, shafts);
            Setting[i] = SettingAfter(i, step);
        }
    }

    private double TorqueAfter(int joint, double elapsed, in Shafts shafts)
    {
        double compression = Flow(joint, 0.5 * elapsed, shafts.Start[joint]) * elapsed - shafts.Travel[joint];
        double kept = oilTorque[joint] * (1 - ActuatorModel.LeakRate * elapsed);
        return Math.Clamp(kept + stiffness[joint] * compression, -Effort[joint], Effort[joint]);
    }

    /// <summary>As the joint speed that it would give.</summary>
    private double Flow(int joint, double elapsed, double position)
    {
        double unloaded = locked[joint]
            ? 0
            : Gain(joint) * valves.SpeedAt(joint, position, SettingAfter(joint, elapsed));
        return unloaded * ActuatorModel.FlowUnder(Math.Sign(unloaded) * oilTorque[joint] / Effort[joint]);
    }
}
