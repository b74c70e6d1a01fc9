using DcrCbf.Dynamics;
using DcrCbf.Robots;
using DcrCbf.Scenarios.Options;
using DcrCbf.Scenarios.Signals;
using DcrCbf.Scenarios.Toml;

namespace DcrCbf.Scenarios;

/// <summary>Everything that the controller must withstand. Tuning, <c>check</c> and <c>campaign</c> all work from it.</summary>
public sealed record Envelope(DisturbanceBound Disturbance, Uncertainty Plant)
{
    /// <summary>Reads the table. A missing key is a modest default, or the scenario's own value where that is larger.</summary>
    public static Envelope Read(Section section, Arm arm, JointLimits limits, RunSetup run)
    {
        DisturbanceBound own = DisturbanceBound.Of(run.Disturbances, arm, limits);
        Uncertainty plant = run.Plant;
        double[] AtLeast(double[] values, Func<int, double> least) =>
            PerJoint.Of(i => Math.Max(Math.Abs(values[i]), least(i)));
        var defaults = plant with
        {
            Payload = Math.Max(plant.Payload, 0.1 * arm.Segments[3].Body.Mass),
            MassError = AtLeast(plant.MassError, _ => 0.03),
            EncoderResolution = AtLeast(plant.EncoderResolution, i => Math.Min(limits.Range(i), Math.Tau) / 65536),
            VelocityNoise = AtLeast(plant.VelocityNoise, i => 5e-4 * limits.Velocity[i]),
        };

        double[] amplitude = section.Joints("disturbance", Bounds.NonNegative)
            ?? (run.Disturbances.Count > 0 ? own.Amplitude : Modest(arm, limits));
        double rate = section.Number("disturbance_rate", new Bounds(0, 1e4)) ?? (own.Rate > 0 ? own.Rate : 2);
        return new(
            new(amplitude, rate, section.Joints("disturbance_step", Bounds.NonNegative) ?? own.Step),
            Uncertainty.Read(section, defaults, 0)
        );
    }

    public IEnumerable<(string Key, double[] Values)> Entries() =>
        [
            ("disturbance", Disturbance.Amplitude),
            ("disturbance_rate", [Disturbance.Rate]),
            ("disturbance_step", Disturbance.Step),
            .. Plant.Entries(),
        ];

    /// <summary>5 % of the effort, or less where that would bring the joint to full speed within a second.</summary>
    private static double[] Modest(Arm arm, JointLimits limits)
    {
        var dynamics = new ArmDynamics(arm.Segments);
        double[] amplitude = PerJoint.Of(i => 0.05 * limits.Effort[i]),
            inverse = new double[16],
            rest = new double[4];
        foreach (double[] pose in Workspace.Poses(limits.Lower, limits.Upper))
        {
            dynamics.Evaluate(pose, rest);
            new MassSolver(dynamics.Mass).Invert(inverse);
            amplitude = PerJoint.Of(i => Math.Min(amplitude[i], limits.Velocity[i] / inverse[5 * i]));
        }

        return amplitude;
    }
}
