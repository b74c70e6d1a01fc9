using DcrCbf.Dynamics;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Options;
using DcrCbf.Scenarios.Signals;

namespace DcrCbf.Tuning;

/// <summary>What acts on one joint unforeseen, in units of acceleration, at the worst point of the survey.</summary>
/// <param name="Size">All of it at once.</param>
/// <param name="Rate">How fast its smooth part can change, per second.</param>
/// <param name="Step">The part that can jump.</param>
/// <param name="LeastResponse">The least true acceleration for each unit of commanded one, and then the most.</param>
/// <param name="PositionNoise">A standard deviation that includes the encoder's steps.</param>
public sealed record Exposure(
    double Size,
    double Rate,
    double Step,
    double LeastResponse,
    double MostResponse,
    double PositionNoise,
    double VelocityNoise
)
{
    /// <summary>Each joint's exposure, when the joints speed up and brake at these rates.</summary>
    public static Exposure[] Derive(
        ScenarioFile scenario,
        WorkspaceSurvey survey,
        double[] acceleration,
        double[] braking
    )
    {
        (DisturbanceBound disturbance, Uncertainty plant) = scenario.Envelope;
        DriveOptions drives = scenario.Drives;
        double[] speed = scenario.Limits.Velocity;

        // Unforeseen torques. Friction jumps by twice its size when it changes sign.
        double[] standing = PerJoint.Of(i => disturbance.Total(i) + plant.Coulomb[i] + plant.Viscous[i] * speed[i]);
        double[] changes = PerJoint.Of(i =>
            disturbance.Amplitude[i] * disturbance.Rate + plant.Viscous[i] * acceleration[i]
        );
        double[] jumps = PerJoint.Of(i => disturbance.Step[i] + 2 * plant.Coulomb[i] + drives.TorqueStep(i));

        // The model's error changes as the pose does, and jumps when a joint turns from speeding up to braking.
        double poseRate = PoseRate(scenario);
        double[] reversal = PerJoint.Of(i => acceleration[i] + braking[i]);

        double[] size = survey.Most((point, i) => point.InverseMass.Reach(i, standing) + point.ModelError[i]);
        double[] rate = survey.Most((point, i) => point.InverseMass.Reach(i, changes) + poseRate * point.ModelError[i]);
        double[] step = survey.Most(
            (point, i) =>
                point.InverseMass.Reach(i, jumps) + CrossTalk(point, i, reversal) + OwnError(point, i, reversal)
        );
        double[] leastResponse = survey.Least((point, i) => point.Response.Diagonal(i));
        double[] mostResponse = survey.Most((point, i) => point.Response.Diagonal(i));
        return PerJoint.Of(i => new Exposure(
            size[i],
            rate[i],
            step[i],
            LeastResponse: Math.Min(leastResponse[i], 1),
            MostResponse: Math.Max(mostResponse[i], 1),
            PositionNoise: Deviation(plant.PositionNoise[i], Math.Max(plant.EncoderResolution[i], drives.CountStep(i))),
            VelocityNoise: Deviation(plant.VelocityNoise[i], drives.CountStep(i))
        ));
    }

    /// <summary>In 1/s, with all joints at half speed. A slide's whole range counts as one radian.</summary>
    private static double PoseRate(ScenarioFile scenario)
    {
        JointLimits limits = scenario.Limits;
        return PerJoint.Indices.Sum(i => limits.Velocity[i] / (scenario.Segments[i].Slides ? limits.Range(i) : 1)) / 2;
    }

    /// <summary>What a wrong inertia passes on to a joint of the other joints' accelerations.</summary>
    private static double CrossTalk(SurveyPoint point, int joint, double[] acceleration) =>
        point.Response.Reach(joint, acceleration) - Math.Abs(point.Response.Diagonal(joint)) * acceleration[joint];

    /// <summary>By how much a wrong inertia makes a joint miss its own acceleration.</summary>
    private static double OwnError(SurveyPoint point, int joint, double[] acceleration) =>
        Math.Abs(point.Response.Diagonal(joint) - 1) * acceleration[joint];

    /// <summary>Of noise and of rounding to a step, together.</summary>
    private static double Deviation(double noise, double step) => double.Hypot(noise, step / Math.Sqrt(12));
}
