using static DcrCbf.Control.Numerics.Dimensions;
using static DcrCbf.Control.Numerics.Symmetric;

namespace DcrCbf.Control.Numerics;

/// <summary>
/// Solves with a symmetric positive definite matrix through its factors L·D·Lᵀ, which need no square root.
/// </summary>
internal sealed class LdlFactors
{
    private const float LeastPivot = 1e-19f;
    private const float MostPivot = 1e19f;

    /// <summary>L below its unit diagonal, and D·Lᵀ.</summary>
    private readonly float[] lower = Create();

    private readonly float[] upper = Create();
    private readonly float[] inversePivots = Vector.Create();

    /// <summary>x = m⁻¹·x. False unless m is positive definite and the result finite.</summary>
    public bool Solve(float[] m, float[] x)
    {
        if (!Factor(m))
        {
            return false;
        }

        SubstituteForward(x);
        SubstituteBackward(x);
        return Vector.IsFinite(x);
    }

    /// <summary>False, with the inverse untouched, unless m is finite and positive definite.</summary>
    public bool Invert(float[] m, float[] inverse)
    {
        if (!Factor(m))
        {
            return false;
        }

        // Lᵀ·X = D⁻¹·L⁻¹, solved from the last entry back; symmetry supplies the entries below the diagonal.
        for (int column = JointCount - 1; column >= 0; column--)
        {
            for (int row = column; row >= 0; row--)
            {
                float entry = row == column ? inversePivots[row] : 0f;
                for (int k = row + 1; k < JointCount; k++)
                {
                    entry -= lower[Index(k, row)] * inverse[Index(k, column)];
                }

                inverse[Index(row, column)] = entry;
            }
        }

        return true;
    }

    private bool Factor(float[] m)
    {
        for (int row = 0; row < JointCount; row++)
        {
            Eliminate(m, row);
            float pivot = upper[Index(row, row)];
            if (!Scalar.IsBetween(pivot, LeastPivot, MostPivot))
            {
                return false;
            }

            inversePivots[row] = 1f / pivot;
            for (int below = row + 1; below < JointCount; below++)
            {
                lower[Index(below, row)] = upper[Index(row, below)] * inversePivots[row];
            }
        }

        return true;
    }

    /// <summary>One row of D·Lᵀ: that of m, less what the rows above it explain.</summary>
    private void Eliminate(float[] m, int row)
    {
        for (int column = row; column < JointCount; column++)
        {
            float entry = m[Index(row, column)];
            for (int above = 0; above < row; above++)
            {
                entry -= lower[Index(column, above)] * upper[Index(above, row)];
            }

            upper[Index(row, column)] = entry;
        }
    }

    private void SubstituteForward(float[] x)
    {
        for (int row = 1; row < JointCount; row++)
        {
            for (int k = 0; k < row; k++)
            {
                x[row] -= lower[Index(row, k)] * x[k];
            }
        }
    }

    private void SubstituteBackward(float[] x)
    {
        for (int row = JointCount - 1; row >= 0; row--)
        {
            x[row] *= inversePivots[row];
            for (int k = row + 1; k < JointCount; k++)
            {
                x[row] -= lower[Index(k, row)] * x[k];
            }
        }
    }
}
