using DcrCbf.Dynamics;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Options;

namespace DcrCbf.Tuning.Surveying;

/// <summary>
/// Shares each actuator's torque among gravity, the disturbance, velocity coupling and the braking of all joints at
/// once.
/// </summary>
public sealed class BrakingPlan
{
    /// <summary>With less than this share of its effort left, a joint cannot be said to brake.</summary>
    public const double LeastShare = 0.03;

    /// <summary>A joint whose C·v can take more than this share of its spare torque gets a coupling budget.</summary>
    private const double UnbudgetedShare = 0.6;

    /// <summary>The budget, as a share of the least spare torque.</summary>
    private const double BudgetShare = 0.32;

    /// <summary>The governor acts through the speeds, so C·v overshoots its budget by up to this factor.</summary>
    private const double BudgetOvershoot = 1.45;

    private const int AllocationSteps = 400;

    private readonly JointLimits limits;
    private readonly Envelope envelope;
    private readonly double speedShare;

    /// <summary>
    /// For each actuator at each point: the share of its torque that a unit of each deceleration takes.
    /// </summary>
    private readonly double[][] rows;

    /// <param name="useful">
    /// The deceleration beyond which a joint gains nothing, and leaves the torque to others.
    /// </param>
    /// <param name="speedShare">Of the speed limits, at which the joints run.</param>
    public BrakingPlan(ScenarioFile scenario, WorkspaceSurvey survey, double[] useful, double speedShare)
    {
        this.speedShare = speedShare;
        limits = scenario.Limits;
        envelope = scenario.Envelope;
        Spare = survey.Least(SpareAt);
        CouplingBudget = scenario.Controller.CouplingBudget ?? DeriveBudget(survey);
        LeftForBraking = survey.Least(LeftAt);
        rows = [.. survey.Points.SelectMany(point => PerJoint.Of(joint => Row(point, joint)))];

        double[][] caps = PerJoint.Of(joint => PerJoint.Of(k => k == joint ? 1 / useful[k] : 0));

        // Braking at b adds v/(2·b) to a move that takes range/v, so each joint weighs by the time that it loses.
        double[] weights = PerJoint.Of(i => limits.Velocity[i] * limits.Velocity[i] / limits.Range(i));
        Available = Allocate([.. rows, .. caps], weights);
    }

    /// <summary>The least torque left after gravity and the disturbance.</summary>
    public double[] Spare { get; }

    /// <summary>The least torque left after the coupling too.</summary>
    public double[] LeftForBraking { get; }

    public double[] CouplingBudget { get; }

    /// <summary>Accelerations that all joints can have at once, with any signs, at every sampled point.</summary>
    public double[] Available { get; }

    /// <summary>The largest share of the torque left that these decelerations take.</summary>
    public double Utilisation(double[] deceleration) => MostLoaded(rows, deceleration).Load;

    /// <summary>
    /// Minimises Σ wᵢ/bᵢ under row·b ≤ 1, by Frank-Wolfe steps on the dual: the mixture moves toward the most loaded
    /// row, and b is the best answer to that one mixed row.
    /// </summary>
    private static double[] Allocate(double[][] constraints, double[] weights)
    {
        double[] mixture = PerJoint.Of(k => constraints.Max(row => row[k]));
        double[] feasible = [];
        for (int step = 0; step < AllocationSteps; step++)
        {
            double[] answer = PerJoint.Of(k => Math.Sqrt(weights[k] / mixture[k]));
            (double[] tightest, double load) = MostLoaded(constraints, answer);
            feasible = PerJoint.Of(k => answer[k] / load);

            double share = 2.0 / (step + 4);
            mixture = PerJoint.Of(k => (1 - share) * mixture[k] + share * tightest[k]);
        }

        return feasible;
    }

    private static (double[] Row, double Load) MostLoaded(double[][] constraints, double[] deceleration)
    {
        (double[] Row, double Load) most = (constraints[0], 0);
        foreach (double[] row in constraints)
        {
            double load = 0;
            for (int k = 0; k < PerJoint.Count; k++)
            {
                load += row[k] * deceleration[k];
            }

            if (load > most.Load)
            {
                most = (row, load);
            }
        }

        return most;
    }

    private double SpareAt(SurveyPoint point, int joint) =>
        limits.Effort[joint] - point.Weight(joint) - envelope.Disturbance.Total(joint);

    private double CouplingAt(SurveyPoint point, int joint) => speedShare * speedShare * point.Coupling[joint];

    private double LeftAt(SurveyPoint point, int joint)
    {
        double mostCoupling = CouplingBudget[joint] > 0 ? BudgetOvershoot * CouplingBudget[joint] : double.MaxValue;
        return SpareAt(point, joint) - Math.Min(CouplingAt(point, joint), mostCoupling);
    }

    /// <summary>
    /// Where nothing is spare the check fails. A run still needs figures, and gets those of a sliver.
    /// </summary>
    private double Usable(double torque, int joint) => Math.Max(torque, LeastShare * limits.Effort[joint]);

    private double[] DeriveBudget(WorkspaceSurvey survey)
    {
        double[] crowding = survey.Most((point, i) => CouplingAt(point, i) / Usable(SpareAt(point, i), i));
        return PerJoint.Of(i => crowding[i] > UnbudgetedShare ? BudgetShare * Usable(Spare[i], i) : 0);
    }

    private double[] Row(SurveyPoint point, int joint)
    {
        double torque = Usable(LeftAt(point, joint), joint);
        return PerJoint.Of(k => Math.Abs(point.Mass.Entry(joint, k)) / torque);
    }
}
