using System;

namespace DcrCbf.Control;

/// <summary>
/// The eight two-sided constraints of a safety program: 0 to 3 bound the variables and 4 to 7 the rows of a symmetric
/// matrix. One group is the barriers, which may yield; the other is the actuators, which may not.
/// A side is named by twice the constraint's index, plus one for the upper side.
/// </summary>
/// <remarks>Most rows are never violated, so a row is scaled only once it is, to within 4 % of unit length.</remarks>
internal sealed class ConstraintSet
{
    public const int None = -1;

    /// <summary>Stands for no bound. Finite, so that it survives scaling and sums.</summary>
    public const float Unbounded = 1e20f;

    /// <summary>Four values for each constraint that has been scaled.</summary>
    public readonly float[] Normals = new float[32];

    /// <summary>Unscaled. They are the caller's arrays until a bound has to move.</summary>
    public float[] Lower, Upper;

    /// <summary>Bit i: constraint i is in the solver's working set.</summary>
    public int Working;

    /// <summary>The most violated side that <see cref="Consider"/> has seen, and its scaled violation.</summary>
    public int WorstSide;
    public float WorstGap;

    private const int Variables = 15;

    private readonly int firstBarrier;
    private readonly float[] scale = new float[8];
    private readonly float[] ownLower = new float[8], ownUpper = new float[8], farBound = new float[8];
    private float[] matrix;
    private int scaled, yielded;
    private float price;

    public ConstraintSet(bool rowsAreBarriers)
    {
        firstBarrier = rowsAreBarriers ? 4 : 0;
        for (int i = 0; i < 4; i++)
        {
            Normals[5 * i] = 1f;
            scale[i] = 1f;
        }
    }

    /// <summary>
    /// Invalid if a bound is not finite or an actuator's bounds cross. Infeasible if a barrier's do; they are then
    /// exchanged, which violates them least.
    /// </summary>
    public FilterStatus Load(float[] rows, float[] lower, float[] upper)
    {
        matrix = rows;
        Lower = lower;
        Upper = upper;
        scaled = Variables;
        float w0 = upper[0] - lower[0], w1 = upper[1] - lower[1], w2 = upper[2] - lower[2], w3 = upper[3] - lower[3];
        float w4 = upper[4] - lower[4], w5 = upper[5] - lower[5], w6 = upper[6] - lower[6], w7 = upper[7] - lower[7];
        return !Scalar.IsFinite(w0 + w1 + w2 + w3 + w4 + w5 + w6 + w7) ? FilterStatus.InvalidInput
            : w0 < 0f || w1 < 0f || w2 < 0f || w3 < 0f || w4 < 0f || w5 < 0f || w6 < 0f || w7 < 0f ? Uncross()
            : FilterStatus.Optimal;
    }

    /// <summary>Records a violated side, if it is the worst so far and not in the working set.</summary>
    public void Consider(int side, float gap)
    {
        if ((Working >> (side >> 1) & 1) == 0 && (gap *= (scaled >> (side >> 1) & 1) != 0 ? scale[side >> 1] : Scale(side >> 1)) > WorstGap)
        {
            WorstSide = side;
            WorstGap = gap;
        }
    }

    /// <summary>Of a side that has been scaled, along its inward normal.</summary>
    public float Bound(int side) => scale[side >> 1] * ((side & 1) == 0 ? Lower[side >> 1] : -Upper[side >> 1]);

    /// <summary>Lets the barriers yield, at a cost at which the weakest one's multiplier may reach the given size.</summary>
    public void SetPrice(float leastMultiplierLimit)
    {
        float largest = 1f;
        for (int i = 4; i < 4 + firstBarrier; i++)
        {
            float own = Scale(i);
            largest = i == 4 || own > largest ? own : largest;
        }

        price = leastMultiplierLimit * largest;
        yielded = 0;
        CopyBounds();
    }

    /// <summary>The multiplier at which a side yields; 0 for an actuator's, which never does.</summary>
    public float MultiplierLimit(int side) => (side >> 1 & 4) == firstBarrier ? price / scale[side >> 1] : 0f;

    /// <summary>
    /// Lets the solution pass through a side. Beyond it the penalty pulls with a constant force, so the side becomes
    /// the opposite bound of the region there, and yielding again leads back.
    /// </summary>
    public void Yield(int side)
    {
        int index = side >> 1;
        bool upward = (side & 1) != 0;
        float[] passed = upward ? Upper : Lower, behind = upward ? Lower : Upper;
        float ahead = (yielded & (1 << index)) != 0 ? farBound[index] : upward ? Unbounded : -Unbounded;
        yielded ^= 1 << index;
        farBound[index] = behind[index];
        behind[index] = passed[index];
        passed[index] = ahead;
    }

    private unsafe float Scale(int index)
    {
        float[] x = matrix;
        float a0 = x[index - 4], a1, a2, a3;
        if (index == 4) { a1 = x[1]; a2 = x[2]; a3 = x[3]; }
        else if (index == 5) { a1 = x[4]; a2 = x[5]; a3 = x[6]; }
        else if (index == 6) { a1 = x[5]; a2 = x[7]; a3 = x[8]; }
        else { a1 = x[6]; a2 = x[8]; a3 = x[9]; }

        // Any scale near the inverse root will do, and halving the negated exponent gives one that is positive and finite.
        float size = a0 * a0 + a1 * a1 + a2 * a2 + a3 * a3;
        int bits = *(int*)&size;
        bits = 0x5F376400 - (bits < 0x00800000 ? 0x00400000 : bits >> 1);
        size = *(float*)&bits;
        scale[index] = size;
        scaled |= 1 << index;
        x = Normals;
        x[index *= 4] = a0 * size;
        x[index + 1] = a1 * size;
        x[index + 2] = a2 * size;
        x[index + 3] = a3 * size;
        return size;
    }

    private FilterStatus Uncross()
    {
        CopyBounds();
        for (int i = 0; i < 8; i++)
        {
            float lower = ownLower[i], upper = ownUpper[i];
            if (lower > upper)
            {
                if ((i & 4) != firstBarrier)
                {
                    return FilterStatus.InvalidInput;
                }

                ownLower[i] = upper;
                ownUpper[i] = lower;
            }
        }

        return FilterStatus.Infeasible;
    }

    private void CopyBounds()
    {
        Array.Copy(Lower, ownLower, 8);
        Array.Copy(Upper, ownUpper, 8);
        Lower = ownLower;
        Upper = ownUpper;
    }
}
