using DcrCbf.Control;
using DcrCbf.Dynamics;
using DcrCbf.Scenarios;
using DcrCbf.Tuning.Surveying;

namespace DcrCbf.Tuning;

/// <summary>
/// How far one joint's true readings can lie from the observer's prediction. It errs wide, since a false fault stops
/// the machine, and the monitors on the outcome stand behind it.
/// </summary>
internal sealed class SurpriseBound(ScenarioFile scenario, FilterTuning tuning, int joint)
{
    private readonly Uncertainty plant = scenario.Envelope.Plant;
    private readonly Exposure exposure = tuning.Basis.Exposures[joint];
    private readonly JointSettings settings = tuning.Settings.Joints[joint];

    /// <summary>The standard deviation of the velocity reading, should it be differenced.</summary>
    public double Noise =>
        double.Hypot(exposure.VelocityNoise, Math.Sqrt(2) * exposure.PositionNoise / scenario.Period);

    private double SpeedLimit => scenario.Limits.Velocity[joint];

    /// <summary>Of the velocity reading: the stated one, and a period that is not.</summary>
    private double Lag => plant.VelocityLag[joint] + scenario.Period;

    public double Velocity()
    {
        // An unforeseen acceleration shows for this long before the observer has it.
        double unseenTime = scenario.Period * Math.Max(2, 0.5 / (1 - settings.ObserverPole));
        double fromLag = (Lag + plant.ActuatorLag) * Reversal(joint);
        double fromMotion =
            unseenTime * UnforeseenAcceleration() + fromLag + 2 * tuning.Rehearsed[joint].Speed + 0.1 * SpeedLimit;
        return Math.Min(fromMotion, SpeedLimit) + GearKick() + 12 * Noise;
    }

    /// <summary>What a lagging velocity still claims of a joint that friction has stopped.</summary>
    public double LagTravel() => Lag * Lag * settings.AccelerationLimit;

    /// <summary>From speeding up to braking.</summary>
    private double Reversal(int i) => tuning.Settings.Joints[i].AccelerationLimit + tuning.Settings.Joints[i].Braking;

    /// <summary>Dry friction jumps by twice its size, and a wrong inertia's error at each reversal.</summary>
    private double UnforeseenAcceleration()
    {
        double[] friction = PerJoint.Of(i => 2 * plant.Breakaway(i) + plant.Viscous[i] * scenario.Limits.Velocity[i]);
        double[] reversal = PerJoint.Of(Reversal);
        return exposure.Size + exposure.Step + tuning.Basis.Survey.Points.Max(At);

        double At(SurveyPoint point)
        {
            double own = point.Response.Diagonal(joint);
            double misresponse =
                point.Response.Reach(joint, reversal) + (Math.Abs(own - 1) - Math.Abs(own)) * reversal[joint];
            double fromTorques =
                point.InverseMass.Reach(joint, friction) + point.InverseMass.Reach(joint, point.TiltTorque);
            return point.ModelError[joint] + misresponse + fromTorques;
        }
    }

    /// <summary>
    /// The speed that a rotor gains across its play and its spring when the whole torque turns around.
    /// </summary>
    private double GearKick()
    {
        if (!plant.IsLoose(joint))
        {
            return 0;
        }

        double torque = 2 * scenario.Limits.Effort[joint];
        double travel = plant.Backlash[joint] + 0.5 * torque / plant.Stiffness[joint];
        return Math.Sqrt(2 * torque * travel / scenario.Segments[joint].Rotor);
    }
}
