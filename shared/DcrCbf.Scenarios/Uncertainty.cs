using DcrCbf.Dynamics;
using DcrCbf.Scenarios.Toml;

namespace DcrCbf.Scenarios;

/// <summary>How a machine differs from its model: the [plant] table, or the [envelope] table's bounds on it.</summary>
/// <param name="Payload">In kg, at the last link's centre of mass.</param>
/// <param name="MassError">For each link, as a share of its mass and inertia.</param>
/// <param name="ActuatorLag">The time constant of the torque, in s.</param>
/// <param name="PositionNoise">A standard deviation, as is the velocity's.</param>
public sealed record Uncertainty(
    double Payload,
    double[] MassError,
    double[] Viscous,
    double[] Coulomb,
    double ActuatorLag,
    double[] EncoderResolution,
    double[] PositionNoise,
    double[] VelocityNoise
)
{
    public static readonly Uncertainty None = new(
        Payload: 0,
        MassError: PerJoint.Zeros(),
        Viscous: PerJoint.Zeros(),
        Coulomb: PerJoint.Zeros(),
        ActuatorLag: 0,
        EncoderResolution: PerJoint.Zeros(),
        PositionNoise: PerJoint.Zeros(),
        VelocityNoise: PerJoint.Zeros()
    );

    public static Uncertainty Read(Section section, Uncertainty defaults, double leastMassError) =>
        new(
            section.Number("payload", Bounds.NonNegative) ?? defaults.Payload,
            section.Joints("mass_error", new Bounds(leastMassError, 0.9)) ?? defaults.MassError,
            section.Joints("viscous", Bounds.NonNegative) ?? defaults.Viscous,
            section.Joints("coulomb", Bounds.NonNegative) ?? defaults.Coulomb,
            section.Number("actuator_lag", new Bounds(0, 1)) ?? defaults.ActuatorLag,
            section.Joints("encoder_resolution", new Bounds(0, 1)) ?? defaults.EncoderResolution,
            section.Joints("position_noise", new Bounds(0, 1)) ?? defaults.PositionNoise,
            section.Joints("velocity_noise", new Bounds(0, 10)) ?? defaults.VelocityNoise
        );

    /// <summary>The values by key, each as a list.</summary>
    public IEnumerable<(string Key, double[] Values)> Entries() =>
        [
            ("payload", [Payload]),
            ("mass_error", MassError),
            ("viscous", Viscous),
            ("coulomb", Coulomb),
            ("actuator_lag", [ActuatorLag]),
            ("encoder_resolution", EncoderResolution),
            ("position_noise", PositionNoise),
            ("velocity_noise", VelocityNoise),
        ];

    /// <summary>The arm with these masses.</summary>
    public Segment[] Apply(IReadOnlyList<Segment> segments) =>
        PerJoint.Of(i =>
        {
            Inertia body = segments[i].Body;
            var payload = Inertia.PointMass(i == PerJoint.Last ? Payload : 0, body.Centre);
            return segments[i] with { Body = (1 + MassError[i]) * body + payload };
        });
}
