using DcrCbf.Dynamics;
using DcrCbf.Scenarios.Toml;

namespace DcrCbf.Scenarios;

/// <summary>How a machine differs from its model: the [plant] table, or the [envelope] table's bounds on it.</summary>
public sealed record Uncertainty
{
    /// <summary>Of a flexible joint's own mode, as a share of critical damping.</summary>
    public const double GearDamping = 0.03;

    public static readonly Uncertainty None = new();

    private static readonly Bounds Lag = new(0, 1);
    private static readonly Bounds Distance = new(0, 1);

    /// <summary>In kg, at the last link's centre of mass.</summary>
    public double Payload { get; init; }

    /// <summary>The part of the payload that is picked up and dropped in motion.</summary>
    public double PayloadStep { get; init; }

    /// <summary>For each link, as a share of its mass and inertia.</summary>
    public double[] MassError { get; init; } = PerJoint.Zeros();

    /// <summary>As a share of each rotor's inertia.</summary>
    public double[] RotorError { get; init; } = PerJoint.Zeros();

    /// <summary>The share by which a servo or a valve gives more speed than it is told.</summary>
    public double[] SpeedError { get; init; } = PerJoint.Zeros();

    public double[] Viscous { get; init; } = PerJoint.Zeros();

    public double[] Coulomb { get; init; } = PerJoint.Zeros();

    /// <summary>The torque at which a joint at rest breaks loose, where that is above the Coulomb friction.</summary>
    public double[] Stiction { get; init; } = PerJoint.Zeros();

    /// <summary>The time constant of the torque, in s.</summary>
    public double ActuatorLag { get; init; }

    /// <summary>The time constant of the velocity reading, in s.</summary>
    public double[] VelocityLag { get; init; } = PerJoint.Zeros();

    /// <summary>Whether the velocity reading is the difference of the last two position readings.</summary>
    public bool DifferencedVelocity { get; init; }

    /// <summary>The angle between the base's z axis and the vertical, in rad.</summary>
    public double Tilt { get; init; }

    /// <summary>The whole play between rotor and link.</summary>
    public double[] Backlash { get; init; } = PerJoint.Zeros();

    /// <summary>Between rotor and link. It is infinite for a rigid joint, and an envelope gives the least.</summary>
    public double[] Stiffness { get; init; } = PerJoint.All(double.PositiveInfinity);

    public double[] EncoderResolution { get; init; } = PerJoint.Zeros();

    /// <summary>A standard deviation, as is the velocity's.</summary>
    public double[] PositionNoise { get; init; } = PerJoint.Zeros();

    public double[] VelocityNoise { get; init; } = PerJoint.Zeros();

    /// <summary>Whether any rotor can move apart from its link.</summary>
    public bool HasLooseGears => PerJoint.Indices.Any(IsLoose);

    /// <param name="leastError">Of masses and rotors: negative for a plant, and 0 for a bound.</param>
    public static Uncertainty Read(Section section, Uncertainty defaults, double leastError)
    {
        var share = new Bounds(leastError, 0.9);
        double? payloadStep = section.Number("payload_step", Bounds.NonNegative);
        double payload = section.Number("payload", Bounds.NonNegative) ?? Math.Max(defaults.Payload, payloadStep ?? 0);
        if (payloadStep > payload)
        {
            throw section.Error("payload_step", "is a part of the payload, and cannot be more.");
        }

        return new Uncertainty
        {
            Payload = payload,
            PayloadStep = payloadStep ?? Math.Min(defaults.PayloadStep, payload),
            MassError = section.Joints("mass_error", share) ?? defaults.MassError,
            RotorError = section.Joints("rotor_error", share) ?? defaults.RotorError,
            SpeedError = section.Joints("speed_error", share) ?? defaults.SpeedError,
            Viscous = section.Joints("viscous", Bounds.NonNegative) ?? defaults.Viscous,
            Coulomb = section.Joints("coulomb", Bounds.NonNegative) ?? defaults.Coulomb,
            Stiction = section.Joints("stiction", Bounds.NonNegative) ?? defaults.Stiction,
            ActuatorLag = section.Number("actuator_lag", Lag) ?? defaults.ActuatorLag,
            VelocityLag = section.Joints("velocity_lag", Lag) ?? defaults.VelocityLag,
            DifferencedVelocity = section.Flag("differenced_velocity") ?? defaults.DifferencedVelocity,
            Tilt = section.Number("tilt", new Bounds(0, Math.PI / 2)) ?? defaults.Tilt,
            Backlash = section.Joints("backlash", Distance) ?? defaults.Backlash,
            Stiffness = ReadStiffness(section) ?? defaults.Stiffness,
            EncoderResolution = section.Joints("encoder_resolution", Distance) ?? defaults.EncoderResolution,
            PositionNoise = section.Joints("position_noise", Distance) ?? defaults.PositionNoise,
            VelocityNoise = section.Joints("velocity_noise", new Bounds(0, 10)) ?? defaults.VelocityNoise,
        };
    }

    public bool IsLoose(int joint) => Backlash[joint] > 0 || double.IsFinite(Stiffness[joint]);

    /// <summary>The most dry friction that a joint at rest can have.</summary>
    public double Breakaway(int joint) => Math.Max(Coulomb[joint], Stiction[joint]);

    /// <summary>By key, the values of which more is worse, each as a list.</summary>
    public IEnumerable<(string Key, double[] Values)> Amounts() =>
        [
            ("payload", [Payload]),
            ("payload_step", [PayloadStep]),
            ("mass_error", MassError),
            ("rotor_error", RotorError),
            ("speed_error", SpeedError),
            ("viscous", Viscous),
            ("coulomb", Coulomb),
            ("stiction", Stiction),
            ("actuator_lag", [ActuatorLag]),
            ("velocity_lag", VelocityLag),
            ("tilt", [Tilt]),
            ("backlash", Backlash),
            ("encoder_resolution", EncoderResolution),
            ("position_noise", PositionNoise),
            ("velocity_noise", VelocityNoise),
        ];

    /// <summary>The table that reads as these values.</summary>
    public Table ToTable()
    {
        Table table = Amounts().ToDictionary(amount => amount.Key, amount => Node(amount.Values));
        table["stiffness"] = Stiffness;
        table["differenced_velocity"] = new TomlNode(DifferencedVelocity);
        return table;

        static TomlNode Node(double[] values) => values is [var single] ? single : values;
    }

    /// <summary>The arm with these masses and rotors, and the whole payload.</summary>
    public Segment[] Apply(IReadOnlyList<Segment> segments) =>
        PerJoint.Of(i =>
        {
            Segment scaled = segments[i].WithMassesScaled(1 + MassError[i]);
            var payload = Inertia.PointMass(i == PerJoint.Last ? Payload : 0, segments[i].Body.Centre);
            return scaled with { Body = scaled.Body + payload, Rotor = (1 + RotorError[i]) * segments[i].Rotor };
        });

    private static double[]? ReadStiffness(Section section)
    {
        double[]? stiffness = section.Joints("stiffness", Bounds.Positive with { OrInfinite = true });
        return stiffness?.Min() < 0 ? throw section.Error("stiffness", "should be positive.") : stiffness;
    }
}
