using DcrCbf.Control.Numerics;
using static DcrCbf.Control.Numerics.Dimensions;

namespace DcrCbf.Control.Qp;

/// <summary>
/// A program's constraints: one on each variable, then one on each row. One group is barriers, one actuators.
/// </summary>
internal sealed class ConstraintSet
{
    public const int Count = 2 * JointCount;
    public const int FirstRow = JointCount;

    public readonly Constraint[] All = new Constraint[Count];

    private readonly RowConstraint[] rows = new RowConstraint[JointCount];

    /// <summary>Bit i: a side of constraint i is in the working set.</summary>
    private int working;

    /// <summary>Bit i: barrier i has yielded, and the solution is outside it.</summary>
    private int outside;

    public ConstraintSet(bool rowsAreBarriers)
    {
        for (int i = 0; i < JointCount; i++)
        {
            rows[i] = new RowConstraint(i, rowsAreBarriers);
            All[i] = new VariableConstraint(i, !rowsAreBarriers);
            All[FirstRow + i] = rows[i];
        }
    }

    /// <summary>Takes a program's matrix and bounds. False if one of them is not finite.</summary>
    public bool Load(float[] matrix, float[] lower, float[] upper)
    {
        working = 0;
        outside = 0;
        float sum = 0f;
        for (int i = 0; i < JointCount; i++)
        {
            sum += rows[i].Load(matrix);
        }

        for (int i = 0; i < Count; i++)
        {
            All[i].Lower = lower[i];
            All[i].Upper = upper[i];
            sum += All[i].Upper - All[i].Lower;
        }

        return Scalar.IsFinite(sum);
    }

    /// <summary>
    /// Puts crossed bounds in order. A barrier's make the program infeasible, and an actuator's invalid.
    /// </summary>
    public FilterStatus Uncross()
    {
        FilterStatus status = FilterStatus.Optimal;
        foreach (Constraint constraint in All)
        {
            if (constraint.Uncross())
            {
                if (!constraint.IsBarrier)
                {
                    return FilterStatus.InvalidInput;
                }

                status = FilterStatus.Infeasible;
            }
        }

        return status;
    }

    /// <summary>The id of the side outside the working set that x is farthest beyond, and how far; or none.</summary>
    public int MostViolated(float[] x, out float violation)
    {
        int worst = Side.None;
        violation = 0f;
        foreach (Constraint constraint in All)
        {
            if ((working & (1 << constraint.Index)) == 0)
            {
                float value = constraint.Value(x);
                if (value < constraint.Lower)
                {
                    KeepWorse(constraint, false, constraint.Lower - value, ref worst, ref violation);
                }
                else if (value > constraint.Upper)
                {
                    KeepWorse(constraint, true, value - constraint.Upper, ref worst, ref violation);
                }
            }
        }

        return worst;
    }

    public void Describe(int id, Side side) => All[Side.ConstraintOf(id)].Describe(Side.IsUpper(id), side);

    public void MarkWorking(int id) => working |= 1 << Side.ConstraintOf(id);

    public void MarkFree(int id) => working &= ~(1 << Side.ConstraintOf(id));

    /// <summary>Lets the solution through a barrier's side, outward or back in.</summary>
    public void Yield(int id)
    {
        int index = Side.ConstraintOf(id);
        outside ^= 1 << index;
        foreach (Constraint constraint in All)
        {
            if (constraint.IsBarrier && constraint.Index == index)
            {
                if ((outside & (1 << constraint.Index)) != 0)
                {
                    constraint.PassOut(Side.IsUpper(id));
                }
                else
                {
                    constraint.PassIn(Side.IsUpper(id));
                }
            }
        }
    }

    public float LargestBarrierScale()
    {
        float largest = 0f;
        foreach (Constraint constraint in All)
        {
            if (constraint.IsBarrier)
            {
                largest = Scalar.Max(constraint.Scale, largest);
            }
        }

        return largest;
    }

    private static void KeepWorse(Constraint constraint, bool upper, float excess, ref int worst, ref float violation)
    {
        float distance = constraint.Scale * excess;
        if (distance > violation)
        {
            violation = distance;
            worst = Side.IdOf(constraint.Index, upper);
        }
    }
}
