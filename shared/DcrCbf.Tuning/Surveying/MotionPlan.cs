using DcrCbf.Dynamics;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Options;

namespace DcrCbf.Tuning.Surveying;

/// <summary>How fast the joints run, speed up and brake at one pace, unless the scenario says so itself.</summary>
public sealed class MotionPlan
{
    /// <summary>The barriers plan on this share of the available deceleration; the rest corrects errors.</summary>
    private const double BrakingShare = 0.88;

    public MotionPlan(ScenarioFile scenario, WorkspaceSurvey survey, Pace pace)
    {
        ControllerOptions chosen = scenario.Controller;
        double[] speedLimit = scenario.Limits.Velocity;
        Pace = pace;

        // A slide's whole range counts as one radian.
        double[] unit = PerJoint.Of(i => scenario.Segments[i].Slides ? scenario.Limits.Range(i) : 1);
        double topRate = pace.SpeedShare * PerJoint.Indices.Max(i => speedLimit[i] / unit[i]);
        double[] paced = PerJoint.Of(i => Math.Min(topRate * unit[i], speedLimit[i]));
        Speed = chosen.Speed ?? paced;

        double runUp = BrakingShare * pace.RunUpTime(scenario.Period);
        double[] useful = chosen.Acceleration ?? PerJoint.Of(i => paced[i] / runUp);
        double speedShare = Math.Min(PerJoint.Indices.Max(i => Speed[i] / speedLimit[i]), 1);
        Torques = new BrakingPlan(scenario, survey, useful, speedShare);
        Braking = chosen.Braking ?? PerJoint.Of(i => BrakingShare * Torques.Available[i]);

        // A joint may speed up as fast as it always could alone. Where all do, the QP shares the torque.
        double[] alone = survey.Least((point, i) => Torques.Spare[i] / point.Mass.Diagonal(i));
        Acceleration = chosen.Acceleration ?? PerJoint.Of(i => Math.Min(Math.Max(2 * Braking[i], alone[i]), useful[i]));
    }

    public Pace Pace { get; }

    public BrakingPlan Torques { get; }

    /// <summary>Before the barrier is set back for its excursion.</summary>
    public double[] Speed { get; }

    public double[] Braking { get; }

    public double[] Acceleration { get; }
}
