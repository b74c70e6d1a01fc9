using DcrCbf.Dynamics;
using MathNet.Numerics.LinearAlgebra.Factorization;

namespace DcrCbf.Verification.Parity;

/// <summary>
/// The reference's QP: minimise |x − target|² under lower ≤ rows·x ≤ upper, by trying every active set, smallest
/// first. Slow, and too plain to share a mistake with the firmware's solver.
/// </summary>
/// <param name="Rows">A barrier's for each joint, then an actuator's for each.</param>
public sealed record ExhaustiveQp(Mat Rows, Vec Lower, Vec Upper)
{
    private const int Unknowns = PerJoint.Count;
    private const int BarrierRows = PerJoint.Count;
    private const int RowCount = 2 * PerJoint.Count;

    /// <summary>What counts as rounding, as a share of the numbers involved.</summary>
    private const double Rounding = 1e-9;

    private static readonly int[][] ActiveSets =
    [
        .. Enumerable
            .Range(1, (1 << RowCount) - 1)
            .Select(Members)
            .Where(set => set.Length <= Unknowns)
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

    /// <summary>
    /// The solution; for an infeasible program, the nearest point among those that violate the barriers as one of the
    /// least violating does.
    /// </summary>
    public (Vec Solution, bool Feasible) Solve(Vec target)
    {
        if (Nearest(target) is { } solution)
        {
            return (solution, true);
        }

        Vec vertex = LeastViolatingVertex(target);
        Vec reached = Rows * vertex;
        ExhaustiveQp relaxed = this with
        {
            Lower = Lower.PointwiseMinimum(reached),
            Upper = Upper.PointwiseMaximum(reached),
        };
        return (relaxed.Nearest(target) ?? vertex, false);
    }

    /// <summary>The sum of the barriers' violations.</summary>
    public double Violation(Vec x)
    {
        Vec values = Rows * x;
        return Enumerable
            .Range(0, BarrierRows)
            .Sum(row => Math.Max(Lower[row] - values[row], 0) + Math.Max(values[row] - Upper[row], 0));
    }

    private static bool Has(int bits, int index) => (bits >> index & 1) != 0;

    private static int[] Members(int bits) => [.. Enumerable.Range(0, RowCount).Where(row => Has(bits, row))];

    /// <summary>Whether the multipliers have the signs of an optimum.</summary>
    private static bool PushInward(Vec multipliers, int upperSides)
    {
        double slack = Rounding * multipliers.AbsoluteMaximum();
        return multipliers.Select((value, i) => Has(upperSides, i) ? -value : value).All(inward => inward >= -slack);
    }

    private Vec? Nearest(Vec target)
    {
        if (Holds(target, target))
        {
            return target;
        }

        return ActiveSets
            .SelectMany(set => Projections(target, set))
            .Where(projection => PushInward(projection.Multipliers, projection.UpperSides))
            .Select(projection => projection.Point)
            .FirstOrDefault(point => Holds(point, target));
    }

    /// <summary>The sum of violations is piecewise linear, so a vertex attains its minimum.</summary>
    private Vec LeastViolatingVertex(Vec target) =>
        ActiveSets
            .Where(set => set.Length == Unknowns)
            .SelectMany(set => Projections(target, set))
            .Select(projection => projection.Point)
            .Where(point => Holds(point, target, firstRow: BarrierRows))
            .MinBy(Violation)!;

    /// <summary>A projection is the target plus a step, so its rounding grows with both.</summary>
    private bool Holds(Vec x, Vec target, int firstRow = 0)
    {
        double targetSize = 1e-3 * target.AbsoluteMaximum();
        for (int row = firstRow; row < RowCount; row++)
        {
            double value = 0;
            double size = 0;
            for (int k = 0; k < Unknowns; k++)
            {
                value += Rows[row, k] * x[k];
                size += Math.Abs(Rows[row, k]) * (Math.Abs(x[k]) + targetSize);
            }

            if (value < Lower[row] - Rounding * size || value > Upper[row] + Rounding * size)
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>The target's projection onto each choice of sides of these rows, if they are independent.</summary>
    private IEnumerable<Projection> Projections(Vec target, int[] set)
    {
        Vec lengths = Rows.RowNorms(2);
        Mat normals = Mat.Build.Dense(Unknowns, set.Length, (k, i) => Rows[set[i], k] / lengths[set[i]]);
        QR<double> factors = normals.QR();
        if (factors.R.Diagonal().AbsoluteMinimum() < Rounding)
        {
            yield break;
        }

        Mat inverse = factors.R.Inverse();
        Vec present = normals.TransposeThisAndMultiply(target);
        for (int upperSides = 0; upperSides < 1 << set.Length; upperSides++)
        {
            Vec gap = Vec.Build.Dense(set.Length, i => Side(set[i], Has(upperSides, i)) / lengths[set[i]]) - present;
            if (gap.All(double.IsFinite))
            {
                Vec step = inverse.TransposeThisAndMultiply(gap);
                yield return new Projection(target + factors.Q * step, inverse * step, upperSides);
            }
        }
    }

    private double Side(int row, bool upper) => upper ? Upper[row] : Lower[row];

    /// <param name="UpperSides">Bit i: the i-th active row is at its upper side.</param>
    private sealed record Projection(Vec Point, Vec Multipliers, int UpperSides);
}
