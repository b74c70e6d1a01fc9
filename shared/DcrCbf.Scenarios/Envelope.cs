using DcrCbf.Dynamics;
using DcrCbf.Robots;
using DcrCbf.Scenarios.Options;
using DcrCbf.Scenarios.Signals;
using DcrCbf.Scenarios.Toml;

namespace DcrCbf.Scenarios;

/// <summary>Everything that the controller must withstand. Tuning, check and campaign all work from it.</summary>
public sealed record Envelope(DisturbanceBound Disturbance, Uncertainty Plant)
{
    /// <summary>In rad/s.</summary>
    private const double UsualRate = 2;

    /// <summary>A missing key is a modest default, or the scenario's own value where that is larger.</summary>
    public static Envelope Read(Section section, Arm arm, JointLimits limits, RunSetup run)
    {
        DisturbanceBound own = run.DisturbanceBound(arm, limits);
        double[]? amplitude = section.Joints("disturbance", Bounds.NonNegative);
        amplitude ??= run.Disturbances.Count > 0 ? own.Amplitude : ModestAmplitude(arm, limits);
        double rate = section.Number("disturbance_rate", Bounds.Rate) ?? (own.Rate > 0 ? own.Rate : UsualRate);
        double[] step = section.Joints("disturbance_step", Bounds.NonNegative) ?? own.Step;
        var plant = Uncertainty.Read(section, AtLeastModest(run.Plant, arm, limits), leastMassError: 0);
        return new Envelope(new DisturbanceBound(amplitude, rate, step), plant);
    }

    public IEnumerable<(string Key, double[] Values)> Entries() =>
        [
            ("disturbance", Disturbance.Amplitude),
            ("disturbance_rate", [Disturbance.Rate]),
            ("disturbance_step", Disturbance.Step),
            .. Plant.Entries(),
        ];

    /// <summary>A tenth of the last link as payload, 3 % of mass error, a 16-bit encoder and a little noise.</summary>
    private static Uncertainty AtLeastModest(Uncertainty plant, Arm arm, JointLimits limits)
    {
        return plant with
        {
            Payload = Math.Max(plant.Payload, 0.1 * arm.Segments[PerJoint.Last].Body.Mass),
            MassError = AtLeast(plant.MassError, _ => 0.03),
            EncoderResolution = AtLeast(plant.EncoderResolution, i => Math.Min(limits.Range(i), Math.Tau) / 65536),
            VelocityNoise = AtLeast(plant.VelocityNoise, i => 5e-4 * limits.Velocity[i]),
        };

        static double[] AtLeast(double[] values, Func<int, double> least) =>
            PerJoint.Of(i => Math.Max(Math.Abs(values[i]), least(i)));
    }

    /// <summary>5 % of the effort, or less where that would bring the joint to full speed within a second.</summary>
    private static double[] ModestAmplitude(Arm arm, JointLimits limits)
    {
        var dynamics = new ArmDynamics(arm.Segments);
        double[] amplitude = PerJoint.Of(i => 0.05 * limits.Effort[i]);
        double[] inverseMass = new double[JointMatrix.Length];
        double[] rest = PerJoint.Zeros();
        foreach (double[] pose in limits.Poses())
        {
            dynamics.Evaluate(pose, rest);
            new MassSolver(dynamics.Mass).Invert(inverseMass);
            amplitude = PerJoint.Of(i => Math.Min(amplitude[i], limits.Velocity[i] / inverseMass.Diagonal(i)));
        }

        return amplitude;
    }
}
