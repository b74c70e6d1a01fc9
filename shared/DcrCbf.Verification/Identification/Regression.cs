using MathNet.Numerics.Distributions;

namespace DcrCbf.Verification.Identification;

/// <summary>
/// Linear least squares with priors. Its intervals come from leaving out one stretch of the log at a time, so they hold
/// whatever the errors' distribution, and however they depend on each other within a stretch.
/// </summary>
internal sealed class Regression
{
    /// <summary>In s.</summary>
    private const double StretchLength = 2;

    /// <summary>The share of the distribution below an interval's upper end.</summary>
    private const double Quantile = 0.975;

    private readonly Prior[] priors;
    private readonly Dictionary<int, NormalEquations> stretches = [];
    private readonly NormalEquations all;

    public Regression(Prior[] priors, IEnumerable<Equation> equations)
    {
        this.priors = priors;
        foreach (IGrouping<int, Equation> stretch in equations.GroupBy(row => (int)(row.Time / StretchLength)))
        {
            Mat factors = Mat.Build.DenseOfRowVectors(stretch.Select(row => row.Factors));
            Vec values = Vec.Build.DenseOfEnumerable(stretch.Select(row => row.Value));
            stretches[stretch.Key] = new(
                factors.TransposeThisAndMultiply(factors),
                factors.TransposeThisAndMultiply(values)
            );
        }

        var believed = new NormalEquations(Precisions(_ => true), Vec.Build.Dense(priors.Length));
        all = stretches.Values.Aggregate(believed, (sum, stretch) => sum.Plus(stretch));
        Solution = all.Solve();
    }

    public Vec Solution { get; }

    /// <summary>Of each unknown, were the equations' errors independent and as large as they are said to be.</summary>
    public Mat Covariance => field ??= all.Matrix.Inverse();

    private Vec[] LeftOutSolutions => field ??= [.. stretches.Values.Select(stretch => all.Minus(stretch).Solve())];

    /// <summary>The interval with all its doubt.</summary>
    public Estimate Estimate(int unknown)
    {
        double assumed = Normal.InvCDF(0, 1, Quantile) * Math.Sqrt(AssumedVariance(unknown));
        return Identification.Estimate.Around(Solution[unknown], double.Hypot(LogDoubt(unknown), assumed));
    }

    /// <summary>The part of an interval's half-width that a better log would take away.</summary>
    public double LogDoubt(int unknown)
    {
        double formalVariance = Math.Max(0, Covariance[unknown, unknown] - AssumedVariance(unknown));
        return Math.Max(Normal.InvCDF(0, 1, Quantile) * Math.Sqrt(formalVariance), JackknifeDoubt(unknown));
    }

    private double AssumedVariance(int unknown)
    {
        Vec row = Covariance.Row(unknown);
        return row * (Precisions(prior => prior.IsAssumed) * row);
    }

    private double JackknifeDoubt(int unknown)
    {
        double[] squares = [.. LeftOutSolutions.Select(solution => Math.Pow(solution[unknown] - Solution[unknown], 2))];
        double variance = squares.Sum();
        if (!(variance > 0))
        {
            return variance;
        }

        // Satterthwaite's degrees of freedom: about the number of stretches that count, and 1 where a single one does.
        double freedom = 3 / squares.Sum(square => Math.Pow(square / variance, 2)) - 2;
        return StudentT.InvCDF(0, 1, Math.Clamp(freedom, 1, Math.Max(1, squares.Length - 1)), Quantile)
            * Math.Sqrt(variance);
    }

    private Mat Precisions(Func<Prior, bool> counts) =>
        Mat.Build.DenseOfDiagonalArray([.. priors.Select(prior => counts(prior) ? prior.Precision : 0)]);

    private sealed record NormalEquations(Mat Matrix, Vec Right)
    {
        public NormalEquations Plus(NormalEquations other) => new(Matrix + other.Matrix, Right + other.Right);

        public NormalEquations Minus(NormalEquations other) => new(Matrix - other.Matrix, Right - other.Right);

        /// <summary>The unknowns' units differ by many orders, so they are scaled alike first.</summary>
        public Vec Solve()
        {
            Mat scale = Mat.Build.DiagonalOfDiagonalVector(Matrix.Diagonal().PointwiseAbs().PointwisePower(-0.5));
            return scale * (scale * Matrix * scale).LU().Solve(scale * Right);
        }
    }
}
