using MathNet.Numerics.Statistics;

namespace DcrCbf.Verification.Identification;

/// <summary>Finds the unknowns at which some balances hold in every window, by Gauss-Newton steps.</summary>
internal sealed class WindowFit
{
    private const int MostSteps = 12;

    /// <summary>The first steps look for no slow disturbance, since a wrong payload would pass for one.</summary>
    private const int PlainSteps = 2;

    /// <summary>A step of less than this many standard deviations is the last.</summary>
    private const double Settled = 0.1;

    /// <summary>Of an unknown's prior deviation, for its derivative.</summary>
    private const double Nudge = 1e-5;

    private readonly Prior[] priors;
    private readonly Func<Vec, double[][]> shortfallsAt;
    private readonly Windows[] windows;
    private readonly double[] leastDeviation;

    /// <param name="shortfallsAt">For each balance and cycle, what is missing with these unknowns.</param>
    /// <param name="windows">Of each balance.</param>
    /// <param name="leastDeviation">No balance is trusted further than this.</param>
    /// <param name="start">Zeros by default.</param>
    public WindowFit(
        Prior[] priors,
        Func<Vec, double[][]> shortfallsAt,
        Windows[] windows,
        double[] leastDeviation,
        Vec? start = null
    )
    {
        this.priors = priors;
        this.shortfallsAt = shortfallsAt;
        this.windows = windows;
        this.leastDeviation = leastDeviation;
        Result = Iterate(start ?? Vec.Build.Dense(priors.Length));
        Unexplained = [.. MeanShortfalls(Result.Solution).Select(shortfalls => shortfalls.RootMeanSquare())];
    }

    public Regression Result { get; }

    /// <summary>For each balance, the root mean square of what the fit leaves over.</summary>
    public double[] Unexplained { get; }

    private static bool IsSettled(Regression next, Vec unknowns)
    {
        Vec deviations = next.Covariance.Diagonal().PointwiseSqrt();
        return (next.Solution - unknowns).PointwiseDivide(deviations).AbsoluteMaximum() < Settled;
    }

    private Regression Iterate(Vec unknowns)
    {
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
        foreach ((int balance, Equation[] equations) in Linearise(unknowns).Index())
        {
            Equation[] independent = seeksDrift ? Weighting.WithoutDrift(equations, unknowns) : equations;
            weighted.AddRange(Weighting.Standardised(independent, unknowns, leastDeviation[balance]));
        }

        return new Regression(priors, weighted);
    }

    /// <summary>For each balance and window: shortfall + derivatives · (new − present unknowns) = 0.</summary>
    private Equation[][] Linearise(Vec unknowns)
    {
        Vec[] shortfalls = MeanShortfalls(unknowns);
        Vec[][] derivatives = Series.Of(priors.Length, unknown => Derivatives(unknowns, unknown, shortfalls));
        return Series.Of(windows.Length, i => Series.Of(windows[i].Count, window => EquationOf(i, window)));

        Equation EquationOf(int balance, int window)
        {
            Vec factors = Vec.Build.Dense(priors.Length, unknown => derivatives[unknown][balance][window]);
            double value = factors * unknowns - shortfalls[balance][window];
            return new Equation(windows[balance].Time(window), factors, value);
        }
    }

    private Vec[] Derivatives(Vec unknowns, int unknown, Vec[] shortfalls)
    {
        double nudge = Nudge * priors[unknown].Deviation;
        Vec nudged = unknowns.Clone();
        nudged[unknown] += nudge;
        Vec[] changed = MeanShortfalls(nudged);
        return Series.Of(windows.Length, i => (changed[i] - shortfalls[i]) / nudge);
    }

    private Vec[] MeanShortfalls(Vec unknowns)
    {
        double[][] shortfalls = shortfallsAt(unknowns);
        return Series.Of(windows.Length, i => Vec.Build.Dense(windows[i].Means(shortfalls[i])));
    }
}
