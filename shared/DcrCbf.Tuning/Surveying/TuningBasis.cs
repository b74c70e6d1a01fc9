using DcrCbf.Dynamics;
using DcrCbf.Scenarios;

namespace DcrCbf.Tuning.Surveying;

/// <summary>What the survey of a scenario's robot gives, before any gain is chosen.</summary>
public sealed class TuningBasis
{
    private const double LightPoseRatio = 15;

    public TuningBasis(ScenarioFile scenario, WorkspaceSurvey survey)
    {
        Survey = survey;
        Exposures = Exposure.Derive(scenario, survey);
        Mode = FirstMode.Find(scenario, survey);
        Briskest = new MotionPlan(scenario, survey, Pace.Briskest);
        double[] mostInertia = survey.Most((point, i) => point.Mass.Diagonal(i));
        HasLightPoses = PerJoint.Indices.Any(i => mostInertia[i] > LightPoseRatio * scenario.Poses.LeastInertia[i]);

        double[] gravityError = survey.Most((point, i) => point.GravityError[i]);
        StartDisturbance = PerJoint.Of(i => scenario.Envelope.Disturbance.Total(i) + gravityError[i]);
    }

    public WorkspaceSurvey Survey { get; }

    public Exposure[] Exposures { get; }

    public FirstMode? Mode { get; }

    public MotionPlan Briskest { get; }

    /// <summary>
    /// Whether some joint is far lighter at one pose than at another. Such an arm's worst runs are rare.
    /// </summary>
    public bool HasLightPoses { get; }

    /// <summary>The torque that may act, unknown, on the arm at rest.</summary>
    public double[] StartDisturbance { get; }
}
