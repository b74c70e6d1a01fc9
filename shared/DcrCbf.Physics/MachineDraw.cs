using DcrCbf.Dynamics;
using DcrCbf.Scenarios;

namespace DcrCbf.Physics;

/// <summary>Draws a machine inside an envelope.</summary>
/// <param name="atEnds">How likely each value is to lie at an end of its range.</param>
public sealed class MachineDraw(Uncertainty envelope, Random random, double atEnds)
{
    /// <summary>A gear may be this many times stiffer than the envelope's least.</summary>
    private const double MostStiffening = 4;

    /// <param name="duration">Of the run, in which the load is dropped and picked up twice.</param>
    public PlantSetup Draw(double duration)
    {
        Uncertainty errors = DrawErrors();
        double[] times = [.. Enumerable.Range(0, 4).Select(i => duration * (i + random.Uniform(0, 0.99)) / 4)];
        return new PlantSetup(errors, random.Uniform(0, Math.Tau), errors.PayloadStep > 0 ? times : []);
    }

    public double[] DrawStiffness() =>
        PerJoint.Of(i => envelope.Stiffness[i] / random.Edgy(1 / MostStiffening, 1, atEnds));

    private Uncertainty DrawErrors()
    {
        double payload = UpTo(envelope.Payload);
        return new Uncertainty
        {
            Payload = payload,
            PayloadStep = Math.Min(UpTo(envelope.PayloadStep), payload),
            MassError = EitherWay(envelope.MassError),
            RotorError = EitherWay(envelope.RotorError),
            Viscous = UpTo(envelope.Viscous),
            Coulomb = UpTo(envelope.Coulomb),
            Stiction = UpTo(envelope.Stiction),
            ActuatorLag = UpTo(envelope.ActuatorLag),
            VelocityLag = UpTo(envelope.VelocityLag),
            DifferencedVelocity = envelope.DifferencedVelocity && !random.OneIn(4),
            Tilt = UpTo(envelope.Tilt),
            Backlash = UpTo(envelope.Backlash),
            Stiffness = DrawStiffness(),
            EncoderResolution = UpTo(envelope.EncoderResolution),
            PositionNoise = UpTo(envelope.PositionNoise),
            VelocityNoise = UpTo(envelope.VelocityNoise),
            SpeedError = envelope.SpeedError.Max() > 0 ? EitherWay(envelope.SpeedError) : PerJoint.Zeros(),
        };
    }

    private double UpTo(double bound) => bound * random.Edgy(0, 1, atEnds);

    private double[] UpTo(double[] bounds) => PerJoint.Of(i => UpTo(bounds[i]));

    private double[] EitherWay(double[] bounds) => PerJoint.Of(i => bounds[i] * random.Edgy(-1, 1, atEnds));
}
