using DcrCbf.Dynamics;
using DcrCbf.Node.Settings;
using DcrCbf.Scenarios;
using DcrCbf.Tuning.Surveying;

namespace DcrCbf.Tuning;

/// <summary>Derives how an arm without brakes is lowered, and the springs that stand in for its filter.</summary>
internal sealed class BrakelessTuning(ScenarioFile scenario, FilterTuning tuning)
{
    /// <summary>The most of its speed limit that a joint is lowered at.</summary>
    private const double LoweringShare = 0.08;

    /// <summary>The least time in which a joint is lowered through its whole range, in s.</summary>
    private const double RangeTime = 8;

    private readonly WorkspaceSurvey survey = tuning.Basis.Survey;

    /// <summary>In s. One joint's way down may have to wait for another's, and the last of it is slower.</summary>
    public double LoweringTime => 3 * PerJoint.Indices.Max(i => scenario.Limits.Range(i) / LoweringSpeed(i));

    public void Apply(AxisSettings[] axes)
    {
        double[] lightest = survey.Least((point, i) => 1 / point.InverseMass.Diagonal(i));
        double[] heaviest = survey.Most((point, i) => point.Mass.Diagonal(i));
        double coupling = survey.Most((point, i) => Response(point, i, lightest)).Max();
        double rate = DamperRate();

        // The preloads stay stable while they adapt more slowly than the heaviest mode answers the dampers.
        double heaviestMode = survey.Most((point, i) => Sluggishness(point, i, lightest)).Max();
        double preloadRate = 0.4 * rate / (coupling * heaviestMode);
        foreach ((int i, AxisSettings axis) in axes.Index())
        {
            axis.SpringDamping = (float)(rate * lightest[i] / coupling);
            axis.SpringStiffness = (float)(0.5 * rate * axis.SpringDamping);
            axis.PreloadRate = (float)preloadRate;
            axis.SpringTorque = tuning.Settings.Joints[i].TorqueLimit;
            axis.LoweringSpeed = (float)LoweringSpeed(i);

            // With less, the load that a wrong inertia feigns would feed back on the speed.
            axis.LoweringDamping = (float)(0.25 * tuning.Settings.Joints[i].Kd * heaviest[i]);
        }
    }

    /// <summary>
    /// A row's sum in |√I·M⁻¹·√I|. The largest bounds how much faster than a lone joint any mode answers the dampers.
    /// </summary>
    private static double Response(SurveyPoint point, int i, double[] inertia) =>
        PerJoint.Indices.Sum(k => Math.Abs(point.InverseMass.Entry(i, k)) * Math.Sqrt(inertia[i] * inertia[k]));

    /// <summary>The same of the inverse matrix, which bounds how much more slowly.</summary>
    private static double Sluggishness(SurveyPoint point, int i, double[] inertia) =>
        PerJoint.Indices.Sum(k => Math.Abs(point.Mass.Entry(i, k)) / Math.Sqrt(inertia[i] * inertia[k]));

    /// <summary>
    /// In 1/s. The springs predict nothing, so the delay bounds it, at a phase margin of about 35°. The filter's gains
    /// know of noise and flexible joints, and bound it too.
    /// </summary>
    private double DamperRate()
    {
        Uncertainty plant = scenario.Envelope.Plant;
        double delay = scenario.Latency + 0.5 * scenario.Period + plant.ActuatorLag + plant.VelocityLag.Max();
        return Math.Min(0.5 / delay, 1.5 * tuning.Settings.Joints.Min(joint => joint.Lambda2));
    }

    private double LoweringSpeed(int i) =>
        Math.Min(LoweringShare * scenario.Limits.Velocity[i], scenario.Limits.Range(i) / RangeTime);
}
