using DcrCbf.Scenarios;

namespace DcrCbf.Physics;

/// <summary>What plant, tuning and check take a servo and a cylinder to be. docs/speeds.md states it for users.</summary>
public static class ActuatorModel
{
    /// <summary>Where a servo's integral term equals its proportional one, in rad/s.</summary>
    public const double ServoCorner = 30;

    /// <summary>The share of its torque that a closed cylinder loses, per second.</summary>
    public const double LeakRate = 0.02;

    /// <summary>A cylinder's dry friction, as a share of the effort.</summary>
    public const double SealFriction = 0.02;

    /// <summary>Of a servo's speed loop on its rotor alone, in rad/s.</summary>
    private const double ServoBandwidth = 300;

    /// <summary>The largest damping that a frame of MIT mode can carry, in N·m·s/rad at the actuator's output.</summary>
    private const double MostMitDamping = 5;

    /// <summary>The share of its range by which the effort compresses a joint's oil.</summary>
    private const double OilShare = 0.012;

    /// <summary>In N·m·s/rad at the joint. A light rotor's loop is taken to be tuned for half the joint's inertia.</summary>
    public static double ServoGain(ScenarioFile scenario, int joint)
    {
        double gain =
            ServoBandwidth * Math.Max(scenario.Segments[joint].Rotor, 0.5 * scenario.Poses.LeastInertia[joint]);
        double gear = scenario.Drives.GearRatio[joint];
        return scenario.Drives.UsesMitMode ? Math.Min(gain, MostMitDamping * gear * gear) : gain;
    }

    /// <summary>How far the effort compresses the oil, in joint units.</summary>
    public static double OilGive(ScenarioFile scenario, int joint) => OilShare * scenario.Limits.Range(joint);

    public static double OilStiffness(ScenarioFile scenario, int joint) =>
        scenario.Limits.Effort[joint] / OilGive(scenario, joint);

    /// <summary>The factor on a valve's flow, from the share of the effort that acts against it.</summary>
    public static double FlowUnder(double load) => Math.Sqrt(1 - 0.5 * load);
}
