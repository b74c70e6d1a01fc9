using DcrCbf.Dynamics;
using DcrCbf.Scenarios;
using MathNet.Numerics.Statistics;

namespace DcrCbf.Verification.Identification;

/// <summary>Finds the <see cref="Unknowns"/> that balance the torques in every window, by Gauss-Newton steps.</summary>
internal sealed class DynamicsFit
{
    private const int MostSteps = 12;

    /// <summary>The first steps look for no slow disturbance, since a wrong payload would pass for one.</summary>
    private const int PlainSteps = 2;

    /// <summary>A step of less than this many standard deviations is the last.</summary>
    private const double Settled = 0.1;

    /// <summary>Of an unknown's prior deviation, for its derivative.</summary>
    private const double Nudge = 1e-5;

    /// <summary>The share of the effort below which no torque balance is trusted.</summary>
    private const double LeastError = 2e-5;

    private readonly ScenarioFile scenario;
    private readonly Prior[] priors;

    public DynamicsFit(ScenarioFile scenario, TorqueBalance balance, Windows[] windows)
    {
        this.scenario = scenario;
        Balance = balance;
        Windows = windows;
        var links = new ArmDynamics(scenario.Segments.Select(segment => segment with { Rotor = 0 }));
        priors = Unknowns.Priors(scenario, balance.MeanInertia(links));
        Result = Iterate();
        Inertia = balance.MeanInertia(balance.Arm(Result.Solution));
        Unexplained = [.. MeanShortfalls(Result.Solution).Select(shortfalls => shortfalls.RootMeanSquare())];
    }

    public TorqueBalance Balance { get; }

    public Windows[] Windows { get; }

    public Regression Result { get; }

    /// <summary>Each joint's mean inertia, with its rotor and the payload.</summary>
    public double[] Inertia { get; }

    /// <summary>The root mean square of the torque that the fit leaves over.</summary>
    public double[] Unexplained { get; }

    private static bool IsSettled(Regression next, Vec unknowns)
    {
        Vec deviations = next.Covariance.Diagonal().PointwiseSqrt();
        return (next.Solution - unknowns).PointwiseDivide(deviations).AbsoluteMaximum() < Settled;
    }

    private Regression Iterate()
    {
        Vec unknowns = Vec.Build.Dense(priors.Length);
        for (int step = 1; ; step++)
        {
            bool seeksDrift = step > PlainSteps;
            Regression next = Step(unknowns, seeksDrift);
            if (step == MostSteps || (seeksDrift && IsSettled(next, unknowns)))
            {
                return next;
            }

            unknowns = next.Solution;
        }
    }

    private Regression Step(Vec unknowns, bool seeksDrift)
    {
        List<Equation> weighted = [];
        foreach ((int joint, Equation[] equations) in Linearise(unknowns).Index())
        {
            Equation[] independent = seeksDrift ? Weighting.WithoutDrift(equations, unknowns) : equations;
            double leastDeviation = LeastError * scenario.Limits.Effort[joint];
            weighted.AddRange(Weighting.Standardised(independent, unknowns, leastDeviation));
        }

        return new Regression(priors, weighted);
    }

    /// <summary>For each joint and window: shortfall + derivatives · (new − present unknowns) = 0.</summary>
    private Equation[][] Linearise(Vec unknowns)
    {
        Vec[] shortfalls = MeanShortfalls(unknowns);
        Vec[][] derivatives = Series.Of(priors.Length, unknown => Derivatives(unknowns, unknown, shortfalls));
        return PerJoint.Of(joint => Series.Of(Windows[joint].Count, window => EquationOf(joint, window)));

        Equation EquationOf(int joint, int window)
        {
            Vec factors = Vec.Build.Dense(priors.Length, unknown => derivatives[unknown][joint][window]);
            return new Equation(Windows[joint].Time(window), factors, factors * unknowns - shortfalls[joint][window]);
        }
    }

    private Vec[] Derivatives(Vec unknowns, int unknown, Vec[] shortfalls)
    {
        double nudge = Nudge * priors[unknown].Deviation;
        Vec nudged = unknowns.Clone();
        nudged[unknown] += nudge;
        Vec[] changed = MeanShortfalls(nudged);
        return PerJoint.Of(i => (changed[i] - shortfalls[i]) / nudge);
    }

    private Vec[] MeanShortfalls(Vec unknowns)
    {
        double[][] shortfalls = Balance.Shortfalls(unknowns);
        return PerJoint.Of(i => Vec.Build.Dense(Windows[i].Means(shortfalls[i])));
    }
}
