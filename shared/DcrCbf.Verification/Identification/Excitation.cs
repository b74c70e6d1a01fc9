using DcrCbf.Dynamics;
using DcrCbf.Scenarios;

namespace DcrCbf.Verification.Identification;

/// <summary>
/// Turns a fit into the keys' values, and judges whether the log excites each: the doubt that is the log's own must be
/// a small share of the value, or else negligible for the machine.
/// </summary>
internal sealed class Excitation(ScenarioFile scenario, MotionLog log, DynamicsFit fit)
{
    // The doubt that is small, as a share of the value.
    private const double RotorShare = 0.1;
    private const double LagShare = 0.1;
    private const double LoadShare = 0.25;

    /// <summary>In s.</summary>
    private const double MostLagDoubt = 0.003;

    /// <summary>Of a joint's whole inertia.</summary>
    private const double NegligibleRotor = 0.02;

    /// <summary>Of the effort, at the speed limit.</summary>
    private const double NegligibleViscous = 0.04;

    /// <summary>Of the effort.</summary>
    private const double NegligibleCoulomb = 0.01;

    /// <summary>Of the last link's mass.</summary>
    private const double NegligiblePayload = 0.25;

    public IEnumerable<FittedValue> DynamicsValues() =>
        [.. PerJoint.Of(Rotor), .. PerJoint.Of(Viscous), .. PerJoint.Of(Coulomb), Payload(), ActuatorLag()];

    public static IEnumerable<FittedValue> SensorValues(SensorFit sensors) =>
        [
            .. PerJoint.Of(i => Lag(Keys.VelocityLag, i, sensors.VelocityLag[i])),
            .. PerJoint.Of(i => Noise(Keys.EncoderResolution, i, sensors.EncoderResolution[i])),
            .. PerJoint.Of(i => Noise(Keys.PositionNoise, i, sensors.PositionNoise[i])),
            .. PerJoint.Of(i => Noise(Keys.VelocityNoise, i, sensors.VelocityNoise[i])),
        ];

    private static FittedValue Lag(string key, int? joint, Estimate lag) =>
        new(key, joint, lag, Excited: lag.Doubt <= Math.Max(MostLagDoubt, LagShare * lag.Value));

    /// <summary>Any motion that shows the dynamics has enough readings for the noise.</summary>
    private static FittedValue Noise(string key, int joint, Estimate noise) =>
        new(key, joint, noise, Excited: double.IsFinite(noise.Doubt));

    private FittedValue Rotor(int joint)
    {
        int unknown = Unknowns.Rotor(joint);
        double inertia = Math.Abs(fit.Inertia[joint]);
        double negligible = NegligibleRotor * inertia;

        // Twice, since the other unknowns take up some of the true acceleration and none of the noise.
        double noiseBias = 2 * fit.Windows[joint].NoiseShare * inertia;
        Estimate rotor = MethodError.OfTorque(fit.Result.Estimate(unknown), negligible).Widened(noiseBias);
        bool excited = fit.Result.LogDoubt(unknown) + noiseBias <= Math.Max(RotorShare * rotor.Value, negligible);
        double ratio = scenario.Drives.GearRatio[joint];
        return new FittedValue(Keys.RotorInertia, joint, rotor.Map(atJoint => atJoint / (ratio * ratio)), excited);
    }

    private FittedValue Viscous(int joint)
    {
        double negligible = NegligibleViscous * scenario.Limits.Effort[joint] / scenario.Limits.Velocity[joint];
        return Load(Keys.Viscous, joint, Unknowns.Viscous(joint), negligible);
    }

    private FittedValue Coulomb(int joint) =>
        Load(Keys.Coulomb, joint, Unknowns.Coulomb(joint), NegligibleCoulomb * scenario.Limits.Effort[joint]);

    private FittedValue Payload() =>
        Load(Keys.Payload, null, Unknowns.Payload, NegligiblePayload * scenario.Segments[PerJoint.Last].Body.Mass);

    /// <summary>No move would lessen the doubt about the log's timing, so it is added after the verdict.</summary>
    private FittedValue ActuatorLag()
    {
        Estimate lag = MethodError.OfLag(fit.Result.Estimate(Unknowns.ActuatorLag), log.Period);
        return Lag(Keys.ActuatorLag, null, lag) with { Estimate = lag.Widened(log.TimingDoubt) };
    }

    private FittedValue Load(string key, int? joint, int unknown, double negligible)
    {
        Estimate load = MethodError.OfTorque(fit.Result.Estimate(unknown), negligible);
        bool excited = fit.Result.LogDoubt(unknown) <= Math.Max(LoadShare * load.Value, negligible);
        return new FittedValue(key, joint, load, excited);
    }
}
