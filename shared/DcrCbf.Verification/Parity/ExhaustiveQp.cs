namespace DcrCbf.Verification.Parity;

/// <summary>
/// The reference's QP: minimise |x − target|² under lower ≤ rows·x ≤ upper, by trying every active set, smallest first.
/// Slow, and too plain to share a mistake with the firmware's solver.
/// </summary>
/// <param name="Rows">Eight: the barriers' four, then the actuators' four.</param>
public sealed record ExhaustiveQp(Mat Rows, Vec Lower, Vec Upper)
{
    private static readonly int[][] ActiveSets =
    [
        .. Enumerable
            .Range(1, 255)
            .Select(bits => Enumerable.Range(0, 8).Where(row => (bits >> row & 1) != 0).ToArray())
            .Where(set => set.Length <= 4)
            .OrderBy(set => set.Length),
    ];

    public static ExhaustiveQp Of(
        Mat barrierRows,
        Vec barrierLower,
        Vec barrierUpper,
        Mat actuatorRows,
        Vec actuatorLower,
        Vec actuatorUpper
    ) =>
        new(
            barrierRows.Stack(actuatorRows),
            Vec.Build.DenseOfEnumerable(barrierLower.Concat(actuatorLower)),
            Vec.Build.DenseOfEnumerable(barrierUpper.Concat(actuatorUpper))
        );

    /// <summary>The solution; for an infeasible program, the nearest point among those that violate the barriers as one of the least violating does.</summary>
    public (Vec Solution, bool Feasible) Solve(Vec target)
    {
        if (Nearest(target) is { } solution)
        {
            return (solution, true);
        }

        // The sum of violations is piecewise linear, so a vertex attains its minimum.
        Vec vertex = Candidates(target)
            .Where(candidate => candidate.Size == 4 && Holds(candidate.Point, target, 4))
            .MinBy(candidate => Violation(candidate.Point))
            .Point;
        Vec reached = Rows * vertex;
        return (
            (this with { Lower = Lower.PointwiseMinimum(reached), Upper = Upper.PointwiseMaximum(reached) }).Nearest(
                target
            ) ?? vertex,
            false
        );
    }

    /// <summary>The sum of the barriers' violations.</summary>
    public double Violation(Vec x) =>
        (Rows * x)
            .Take(4)
            .Select((value, row) => Math.Max(Lower[row] - value, 0) + Math.Max(value - Upper[row], 0))
            .Sum();

    private Vec? Nearest(Vec target) =>
        Holds(target, target, 0)
            ? target
            : Candidates(target)
                .FirstOrDefault(candidate => candidate.PushesInward && Holds(candidate.Point, target, 0))
                .Point;

    /// <summary>A candidate is the target plus a step, so its rounding grows with both.</summary>
    private bool Holds(Vec x, Vec target, int firstRow)
    {
        for (int row = firstRow; row < 8; row++)
        {
            double value = 0,
                size = 0;
            for (int k = 0; k < 4; k++)
            {
                value += Rows[row, k] * x[k];
                size += Math.Abs(Rows[row, k]) * (Math.Abs(x[k]) + 1e-3 * target.AbsoluteMaximum());
            }

            if (value < Lower[row] - 1e-9 * size || value > Upper[row] + 1e-9 * size)
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>The target's projection onto each independent set of sides, and whether its multipliers have the signs of an optimum.</summary>
    private IEnumerable<(Vec Point, bool PushesInward, int Size)> Candidates(Vec target)
    {
        Vec lengths = Rows.RowNorms(2);
        foreach (int[] set in ActiveSets)
        {
            Mat normals = Mat.Build.Dense(4, set.Length, (k, i) => Rows[set[i], k] / lengths[set[i]]);
            MathNet.Numerics.LinearAlgebra.Factorization.QR<double> factors = normals.QR();
            if (factors.R.Diagonal().AbsoluteMinimum() < 1e-9)
            {
                continue;
            }

            Mat inverse = factors.R.Inverse();
            Vec present = normals.TransposeThisAndMultiply(target);
            for (int sides = 0; sides < 1 << set.Length; sides++)
            {
                bool IsUpper(int i) => (sides >> i & 1) != 0;
                Vec gap =
                    Vec.Build.Dense(set.Length, i => (IsUpper(i) ? Upper : Lower)[set[i]] / lengths[set[i]]) - present;
                if (gap.All(double.IsFinite))
                {
                    Vec step = inverse.TransposeThisAndMultiply(gap),
                        multipliers = inverse * step;
                    double slack = 1e-9 * multipliers.AbsoluteMaximum();
                    yield return (
                        target + factors.Q * step,
                        Enumerable
                            .Range(0, set.Length)
                            .All(i => (IsUpper(i) ? -multipliers[i] : multipliers[i]) >= -slack),
                        set.Length
                    );
                }
            }
        }
    }
}
