using DcrCbf.Dynamics;
using DcrCbf.Scenarios.Options;
using DcrCbf.Scenarios.Signals;

namespace DcrCbf.Tuning;

/// <summary>Shares each actuator's torque among gravity, the disturbance, velocity coupling and the braking of all four joints at once.</summary>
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

    private readonly List<double[]> rows = [];

    /// <param name="budget">The user's coupling budgets, or null.</param>
    /// <param name="useful">The deceleration beyond which a joint gains nothing, so that the others may have the torque.</param>
    public BrakingPlan(
        WorkspaceSurvey survey,
        JointLimits limits,
        DisturbanceBound disturbance,
        double[]? budget,
        double[] useful
    )
    {
        double SpareAt(SurveyPoint point, int joint) =>
            limits.Effort[joint] - Math.Abs(point.Gravity[joint]) - disturbance.Total(joint);

        // Where nothing is spare the check fails; a run still needs figures, and gets those of a sliver of torque.
        double Usable(double torque, int joint) => Math.Max(torque, LeastShare * limits.Effort[joint]);

        Spare = survey.Least(SpareAt);
        double[] crowding = survey.Most((point, joint) => point.Coupling[joint] / Usable(SpareAt(point, joint), joint));
        CouplingBudget = budget
            ?? PerJoint.Of(i => crowding[i] > UnbudgetedShare ? BudgetShare * Usable(Spare[i], i) : 0);
        double LeftAt(SurveyPoint point, int joint) =>
            SpareAt(point, joint)
            - Math.Min(
                point.Coupling[joint],
                CouplingBudget[joint] > 0 ? BudgetOvershoot * CouplingBudget[joint] : double.MaxValue
            );

        LeftForBraking = survey.Least(LeftAt);
        rows.AddRange(
            survey.Points.SelectMany(point =>
                PerJoint.Of(joint =>
                    PerJoint.Of(k => Math.Abs(point.Mass[4 * joint + k]) / Usable(LeftAt(point, joint), joint))
                )
            )
        );
        Available = Allocate([.. rows, .. PerJoint.Of(joint => PerJoint.Of(k => k == joint ? 1 / useful[k] : 0))]);
    }

    /// <summary>The least torque left after gravity and the disturbance.</summary>
    public double[] Spare { get; }

    /// <summary>The least torque left after the coupling too.</summary>
    public double[] LeftForBraking { get; }

    public double[] CouplingBudget { get; }

    /// <summary>Accelerations that all joints can have at once, with any signs, at every sampled point.</summary>
    public double[] Available { get; }

    /// <summary>The largest share of the torque left that these decelerations take.</summary>
    public double Utilisation(double[] deceleration) => rows.Max(row => Load(row, deceleration));

    private static double Load(double[] row, double[] b) =>
        row[0] * b[0] + row[1] * b[1] + row[2] * b[2] + row[3] * b[3];

    /// <summary>
    /// Maximises Σ log bᵢ under row·b ≤ 1, which is fair in any units, by Frank-Wolfe steps on the dual: the mixture
    /// moves toward the most loaded row, and b is the best answer to that one mixed row.
    /// </summary>
    private static double[] Allocate(double[][] constraints)
    {
        double[] mixture = PerJoint.Of(k => constraints.Max(row => row[k])),
            b = new double[4];
        double worst = 1;
        for (int step = 0; step < 400; step++)
        {
            b = PerJoint.Of(k => 0.25 / mixture[k]);
            double[] tightest = constraints[0];
            worst = 0;
            foreach (double[] row in constraints)
            {
                (worst, tightest) = Load(row, b) is var load && load > worst ? (load, row) : (worst, tightest);
            }

            double share = 2.0 / (step + 4);
            mixture = PerJoint.Of(k => (1 - share) * mixture[k] + share * tightest[k]);
        }

        return PerJoint.Of(k => b[k] / worst);
    }
}
