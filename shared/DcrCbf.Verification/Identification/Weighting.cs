using MathNet.Numerics.LinearAlgebra.Factorization;
using MathNet.Numerics.Statistics;

namespace DcrCbf.Verification.Identification;

/// <summary>
/// Scales and combines one joint's equations until their errors are independent, with a variance of one.
/// </summary>
internal static class Weighting
{
    /// <summary>The time over which a slow disturbance keeps its value, in s.</summary>
    private const double DriftTime = 1;

    /// <summary>An error of more standard deviations is taken for a knock, and counts as no more than this.</summary>
    private const double Wild = 3;

    /// <summary>Equations are decorrelated in groups, so that the time grows only in step with the log.</summary>
    private const int GroupSize = 64;

    /// <summary>The variances of a slow disturbance that are tried, as multiples of the noise's.</summary>
    private static readonly double[] DriftShares = [0, 1, 10, 1e2, 1e3, 1e4, 1e5, 1e6];

    /// <summary>
    /// Takes out what the errors before each equation foretell of its own. Wind or a dragging cable then weighs on what
    /// is seen in slow changes, such as the payload, and hardly on what is seen in quick ones.
    /// </summary>
    public static Equation[] WithoutDrift(Equation[] equations, Vec unknowns)
    {
        Equation[][] groups = [.. equations.Chunk(GroupSize)];
        double likeliest = DriftShares.MinBy(share => Deviance(groups, unknowns, share));
        return [.. groups.SelectMany(group => Decorrelate(group, likeliest))];
    }

    /// <param name="leastDeviation">The model is never trusted further than this.</param>
    public static Equation[] Standardised(Equation[] equations, Vec unknowns, double leastDeviation)
    {
        double[] errors = [.. equations.Select(equation => equation.Error(unknowns))];
        double deviation = Math.Max(leastDeviation, Series.RobustDeviation(errors));
        return [.. equations.Select((row, i) => row.Over(Math.Max(deviation, Math.Abs(errors[i]) / Wild)))];
    }

    /// <summary>−2 · log-likelihood, but for a constant, with the noise's variance at its likeliest.</summary>
    private static double Deviance(Equation[][] groups, Vec unknowns, double driftShare)
    {
        List<double> independentErrors = [];
        double logDeterminant = 0;
        foreach (Equation[] group in groups)
        {
            Cholesky<double> covariance = Covariance(group, driftShare);
            Vec errors = Vec.Build.DenseOfEnumerable(group.Select(equation => equation.Error(unknowns)));
            independentErrors.AddRange(covariance.Factor.Solve(errors));
            logDeterminant += covariance.DeterminantLn;
        }

        return 2 * independentErrors.Count * Math.Log(independentErrors.RootMeanSquare()) + logDeterminant;
    }

    private static IEnumerable<Equation> Decorrelate(Equation[] group, double driftShare)
    {
        LU<double> factor = Covariance(group, driftShare).Factor.LU();
        Mat factors = factor.Solve(Mat.Build.DenseOfRowVectors(group.Select(equation => equation.Factors)));
        Vec values = factor.Solve(Vec.Build.DenseOfEnumerable(group.Select(equation => equation.Value)));
        return group.Select((equation, i) => new Equation(equation.Time, factors.Row(i), values[i]));
    }

    private static Cholesky<double> Covariance(Equation[] group, double driftShare)
    {
        return Mat.Build.Dense(group.Length, group.Length, Entry).Cholesky();

        double Entry(int row, int column)
        {
            double apart = (group[row].Time - group[column].Time) / DriftTime;
            return (row == column ? 1 : 0) + driftShare * Math.Exp(-0.5 * apart * apart);
        }
    }
}
