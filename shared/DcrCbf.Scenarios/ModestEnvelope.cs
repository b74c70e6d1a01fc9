using DcrCbf.Dynamics;
using DcrCbf.Robots;
using DcrCbf.Scenarios.Options;

namespace DcrCbf.Scenarios;

/// <summary>What the envelope takes of a machine about which the scenario says nothing.</summary>
internal sealed class ModestEnvelope(Arm arm, JointLimits limits, SampledPoses poses, CommandOptions commands)
{
    private const double MassError = 0.03;
    private const double RotorError = 0.2;
    private const double FlowError = 0.1;
    private const int EncoderSteps = 1 << 16;

    /// <summary>In s. A load whose weight brings a joint to full speed sooner is taken to stay on the arm.</summary>
    private const double QuickestThrow = 0.25;

    /// <summary>5 % of the effort, or less where that would bring the joint to full speed within a second.</summary>
    public double[] Disturbance() =>
        PerJoint.Of(i => Math.Min(0.05 * limits.Effort[i], limits.Velocity[i] * poses.LeastInertia[i]));

    /// <summary>The defaults, widened to take in a plant.</summary>
    /// <param name="carries">Whether the envelope states a payload, which may then be dropped too.</param>
    public Uncertainty Around(Uncertainty plant, bool carries) =>
        plant with
        {
            Payload = Math.Max(plant.Payload, 0.1 * arm.Segments[PerJoint.Last].Body.Mass),
            PayloadStep = Math.Max(plant.PayloadStep, carries ? DroppableMass() : 0),
            MassError = AtLeast(plant.MassError, _ => MassError),
            RotorError = AtLeast(plant.RotorError, i => arm.Segments[i].Rotor > 0 ? RotorError : 0),
            SpeedError = AtLeast(plant.SpeedError, _ => commands.IsValve ? FlowError : 0),
            Viscous = AtLeast(plant.Viscous, i => arm.Joints[i].Damping),
            Coulomb = AtLeast(plant.Coulomb, i => arm.Joints[i].Friction),
            EncoderResolution = AtLeast(plant.EncoderResolution, i =>
                Math.Min(limits.Range(i), Math.Tau) / EncoderSteps
            ),
            VelocityNoise = AtLeast(plant.VelocityNoise, i => 5e-4 * limits.Velocity[i]),
        };

    private static double[] AtLeast(double[] values, Func<int, double> least) =>
        PerJoint.Of(i => Math.Max(Math.Abs(values[i]), least(i)));

    /// <summary>A drive's own speed loop catches any load.</summary>
    private double DroppableMass() => commands.IsTorque ? MassThatThrowsNoJoint() : double.PositiveInfinity;

    private double MassThatThrowsNoJoint()
    {
        var bare = new ArmDynamics(arm.Segments);
        var loaded = new ArmDynamics((Uncertainty.None with { Payload = 1 }).Apply(arm.Segments));
        double[] rest = PerJoint.Zeros();
        double mass = double.PositiveInfinity;
        foreach (double[] pose in poses.All)
        {
            bare.Evaluate(pose, rest);
            loaded.Evaluate(pose, rest);
            double[] accelerationPerKilogram = PerJoint.Of(i => loaded.Bias[i] - bare.Bias[i]);
            new MassSolver(bare.Mass).Solve(accelerationPerKilogram);
            foreach (int i in PerJoint.Indices)
            {
                mass = Math.Min(mass, limits.Velocity[i] / QuickestThrow / Math.Abs(accelerationPerKilogram[i]));
            }
        }

        return mass;
    }
}
