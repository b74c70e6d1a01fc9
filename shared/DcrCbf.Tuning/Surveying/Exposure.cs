using DcrCbf.Dynamics;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Signals;

namespace DcrCbf.Tuning.Surveying;

/// <summary>
/// What acts on one joint from outside, in units of acceleration at the worst point of the survey, and its noise.
/// </summary>
/// <param name="Size">All of the disturbance at once.</param>
/// <param name="Rate">How fast its smooth part can change, per second.</param>
/// <param name="Step">The part that can jump.</param>
/// <param name="PositionNoise">A standard deviation that includes the encoder's steps.</param>
/// <param name="EffortPerAcceleration">The share of the effort that a unit of acceleration takes at most.</param>
public sealed record Exposure(
    double Size,
    double Rate,
    double Step,
    double PositionNoise,
    double VelocityNoise,
    double EffortPerAcceleration
)
{
    public static Exposure[] Derive(ScenarioFile scenario, WorkspaceSurvey survey)
    {
        (DisturbanceBound disturbance, Uncertainty plant) = scenario.Envelope;
        double[] size = MostAcceleration(disturbance.Total);
        double[] rate = MostAcceleration(i => disturbance.Amplitude[i] * disturbance.Rate);
        double[] step = MostAcceleration(i => disturbance.Step[i] + scenario.Drives.TorqueStep(i));
        double[] inertia = survey.Most((point, i) => point.Mass.Diagonal(i));
        double[] count = PerJoint.Of(scenario.Drives.CountStep);
        return PerJoint.Of(i => new Exposure(
            size[i],
            rate[i],
            step[i],
            PositionNoise: Deviation(plant.PositionNoise[i], Math.Max(plant.EncoderResolution[i], count[i])),
            VelocityNoise: Deviation(plant.VelocityNoise[i], scenario.VelocityStep(i)),
            EffortPerAcceleration: inertia[i] / scenario.Limits.Effort[i]
        ));

        double[] MostAcceleration(Func<int, double> torque)
        {
            double[] torques = PerJoint.Of(torque);
            return survey.Most((point, i) => point.InverseMass.Reach(i, torques));
        }
    }

    /// <summary>Of noise and of rounding to a step, together.</summary>
    private static double Deviation(double noise, double step) => double.Hypot(noise, step / Math.Sqrt(12));
}
