namespace DcrCbf.Control;

/// <summary>
/// The eight two-sided constraints of a safety program, with normals within 4 % of unit length: 0 to 3 bound the variables and 4 to 7 the
/// rows of a symmetric matrix. One group is the barriers, which may yield; the other is the actuators, which may not.
/// A side is named by twice the constraint's index, plus one for the upper side.
/// </summary>
internal sealed class ConstraintSet
{
    public const int None = -1;

    /// <summary>Stands for no bound. Finite, so that it survives scaling and sums.</summary>
    public const float Unbounded = 1e20f;

    public readonly float[] Normals = new float[32];
    public readonly float[] Lower = new float[8], Upper = new float[8];

    /// <summary>Bit i: constraint i is in the solver's working set.</summary>
    public int Working;

    /// <summary>The most violated side that <see cref="Consider"/> has seen, and its violation.</summary>
    public int WorstSide;
    public float WorstGap;

    /// <summary>Whether a barrier's bounds had crossed; they are then exchanged, which violates them least.</summary>
    public bool Crossed;

    private readonly int firstBarrier;
    private readonly float[] length = new float[8];
    private readonly float[] farBound = new float[8];
    private int yielded;
    private float price;

    public ConstraintSet(bool rowsAreBarriers)
    {
        firstBarrier = rowsAreBarriers ? 4 : 0;
        for (int i = 0; i < 4; i++)
        {
            Normals[5 * i] = 1f;
            length[i] = 1f;
        }
    }

    /// <summary>False if a value is not finite, a row is zero or the actuator bounds cross.</summary>
    public bool Load(float[] matrix, float[] lower, float[] upper, float[] rowLower, float[] rowUpper)
    {
        Crossed = false;
        yielded = 0;
        float m01 = matrix[1], m02 = matrix[2], m03 = matrix[3], m12 = matrix[5], m13 = matrix[6], m23 = matrix[8];
        return LoadBounds(0, lower[0], upper[0]) && LoadBounds(1, lower[1], upper[1])
            && LoadBounds(2, lower[2], upper[2]) && LoadBounds(3, lower[3], upper[3])
            && LoadRow(4, matrix[0], m01, m02, m03, rowLower[0], rowUpper[0])
            && LoadRow(5, m01, matrix[4], m12, m13, rowLower[1], rowUpper[1])
            && LoadRow(6, m02, m12, matrix[7], m23, rowLower[2], rowUpper[2])
            && LoadRow(7, m03, m13, m23, matrix[9], rowLower[3], rowUpper[3]);
    }

    /// <summary>Records a violated side, if it is the worst so far and not in the working set.</summary>
    public void Consider(int side, float gap)
    {
        if (gap > WorstGap && (Working & (1 << (side >> 1))) == 0)
        {
            WorstSide = side;
            WorstGap = gap;
        }
    }

    public float Bound(int side) => (side & 1) == 0 ? Lower[side >> 1] : -Upper[side >> 1];

    /// <summary>Sets the cost of a unit of barrier violation, so that the weakest barrier's multiplier may reach the given size.</summary>
    public void SetPrice(float leastMultiplierLimit)
    {
        float shortest = length[firstBarrier];
        for (int i = firstBarrier + 1; i < firstBarrier + 4; i++)
        {
            if (length[i] < shortest)
            {
                shortest = length[i];
            }
        }

        price = leastMultiplierLimit / shortest;
    }

    /// <summary>The multiplier at which a side yields; 0 for an actuator's, which never does.</summary>
    public float MultiplierLimit(int side) => (side >> 1 & 4) == firstBarrier ? price * length[side >> 1] : 0f;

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

    private unsafe bool LoadRow(int index, float a0, float a1, float a2, float a3, float lower, float upper)
    {
        float scale = a0 * a0 + a1 * a1 + a2 * a2 + a3 * a3;
        int bits = *(int*)&scale;
        if (bits < 0x00800000 || bits >= 0x7F800000)
        {
            return false;
        }

        // Any scale near the inverse root will do, and halving the negated exponent gives one.
        bits = 0x5F376400 - (bits >> 1);
        scale = *(float*)&bits;
        float[] normals = Normals;
        int at = 4 * index;
        normals[at] = a0 * scale;
        normals[at + 1] = a1 * scale;
        normals[at + 2] = a2 * scale;
        normals[at + 3] = a3 * scale;
        length[index] = 1f / scale;
        return LoadBounds(index, lower * scale, upper * scale);
    }

    private unsafe bool LoadBounds(int index, float lower, float upper)
    {
        // The width's sign and exponent show a crossed and a non-finite bound at once.
        float width = upper - lower;
        int bits = *(int*)&width;
        if (bits >= 0 && bits < 0x7F800000)
        {
            Lower[index] = lower;
            Upper[index] = upper;
            return true;
        }

        if (!Scalar.IsFinite(width) || (width < 0f && (index & 4) != firstBarrier))
        {
            return false;
        }

        Crossed |= width < 0f;
        Lower[index] = upper;
        Upper[index] = lower;
        return true;
    }
}
