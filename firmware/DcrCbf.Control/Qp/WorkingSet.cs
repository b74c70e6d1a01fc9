using DcrCbf.Control.Numerics;
using static DcrCbf.Control.Numerics.Dimensions;

namespace DcrCbf.Control.Qp;

/// <summary>
/// The sides that the solution is held on, with the pseudo-inverse of their normals, which Greville's rank-one formulas
/// keep up to date. It splits a normal into rates along the working normals and a direction that leaves them all alone.
/// </summary>
internal sealed class WorkingSet
{
    public readonly WorkingSide[] Sides = new WorkingSide[JointCount];

    /// <summary>The step direction z of the last split.</summary>
    public readonly float[] Direction = Vector.Create();

    /// <summary>z·z, which is also how fast a step along z meets the side that was split.</summary>
    public float DirectionSquared;

    /// <summary>A unit normal whose squared distance from the working normals' span is below this lies in it.</summary>
    private const float Dependent = 1e-10f;

    /// <summary>A projection that leaves less than this share of what it took away has lost too many digits.</summary>
    private const float Cancelled = 0.1f;

    /// <summary>The squared growth of rounding in the pseudo-inverse at which it is worked out afresh.</summary>
    private const float MostGrowth = 1e3f;

    /// <summary>Below this iteration bound, rounding has no time to build up.</summary>
    private const int LongSolve = 8;

    private readonly float[] leavingRow = Vector.Create();
    private readonly bool roundingBuildsUp;
    private float growth;

    public WorkingSet(int iterationLimit)
    {
        roundingBuildsUp = iterationLimit >= LongSolve;
        for (int i = 0; i < JointCount; i++)
        {
            Sides[i] = new WorkingSide();
        }
    }

    /// <summary>False where the normal that was split lies in the working normals' span.</summary>
    public bool HasDirection => DirectionSquared > Dependent;

    public void Clear()
    {
        foreach (WorkingSide side in Sides)
        {
            side.Clear();
        }

        ClearDirection();
        growth = 1f;
    }

    public void Split(float[] normal)
    {
        if (IsFull())
        {
            ClearDirection();
            foreach (WorkingSide side in Sides)
            {
                side.Rate = Vector.Dot(side.InverseRow, normal);
            }

            return;
        }

        BeginSplit(normal);
        Project(JointCount);
        if ((HasDirection || roundingBuildsUp) && DirectionSquared < Cancelled * SquaredRates())
        {
            Project(JointCount);
        }
    }

    /// <summary>Adds the side that was last split. It must have a direction, and so a place is free.</summary>
    public void Add(Side entering)
    {
        Vector.Divide(Direction, DirectionSquared);
        MakeRowsOrthogonal(JointCount);
        foreach (WorkingSide side in Sides)
        {
            if (!side.Exists)
            {
                side.CopyFrom(entering);
                Vector.Copy(Direction, side.InverseRow);
                return;
            }
        }
    }

    /// <summary>
    /// Takes a side out. True if the last split has been carried over; false if it must be made again.
    /// </summary>
    public bool Drop(int place)
    {
        float leavingRate = Vacate(Sides[place]);

        // The entering normal's part along the side that leaves passes to the other sides and to the direction.
        float squaredLength = Vector.SquaredLength(leavingRow) + Scalar.DivisorGuard;
        foreach (WorkingSide side in Sides)
        {
            if (side.Exists)
            {
                float overlap = Vector.Dot(side.InverseRow, leavingRow) / squaredLength;
                side.Rate -= overlap * leavingRate;
                Vector.SubtractMultiple(side.InverseRow, overlap, leavingRow);
            }
        }

        float freed = leavingRate / squaredLength;
        Vector.AddMultiple(Direction, freed, leavingRow);
        DirectionSquared += freed * leavingRate;
        return !roundingBuildsUp || !RebuildIfWorn(squaredLength + leavingRate * leavingRate);
    }

    /// <summary>
    /// Puts x back on the working sides, from which rounding moves it the more the longer the steps are.
    /// </summary>
    public void Restore(float[] x)
    {
        foreach (WorkingSide side in Sides)
        {
            if (side.Exists)
            {
                Vector.AddMultiple(x, side.Bound - Vector.Dot(side.Normal, x), side.InverseRow);
            }
        }
    }

    private bool IsFull()
    {
        foreach (WorkingSide side in Sides)
        {
            if (!side.Exists)
            {
                return false;
            }
        }

        return true;
    }

    private float SquaredRates()
    {
        float sum = Sides[0].Rate * Sides[0].Rate;
        for (int i = 1; i < JointCount; i++)
        {
            sum += Sides[i].Rate * Sides[i].Rate;
        }

        return sum;
    }

    private void ClearDirection()
    {
        Vector.Clear(Direction);
        DirectionSquared = 0f;
    }

    private void BeginSplit(float[] normal)
    {
        Vector.Copy(normal, Direction);
        foreach (WorkingSide side in Sides)
        {
            side.Rate = 0f;
        }
    }

    /// <summary>Moves the direction's parts along the sides in the first places over to their rates.</summary>
    private void Project(int places)
    {
        for (int i = 0; i < places; i++)
        {
            WorkingSide side = Sides[i];
            if (side.Exists)
            {
                float part = Vector.Dot(side.InverseRow, Direction);
                side.Rate += part;
                Vector.SubtractMultiple(Direction, part, side.Normal);
            }
        }

        DirectionSquared = Vector.SquaredLength(Direction);
    }

    /// <summary>
    /// With the new side's row in the direction: makes the rows in the first places orthogonal to its normal.
    /// </summary>
    private void MakeRowsOrthogonal(int places)
    {
        for (int i = 0; i < places; i++)
        {
            WorkingSide side = Sides[i];
            if (side.Exists)
            {
                Vector.SubtractMultiple(side.InverseRow, side.Rate, Direction);
            }
        }
    }

    /// <summary>Empties a place. Keeps its row as the leaving one, and returns its rate.</summary>
    private float Vacate(WorkingSide side)
    {
        float rate = side.Rate;
        Vector.Copy(side.InverseRow, leavingRow);
        side.Id = Side.None;
        side.Multiplier = 0f;
        side.Rate = 0f;
        return rate;
    }

    /// <summary>A drop cancels digits, the more the longer the rows were, and the losses of several multiply.</summary>
    private bool RebuildIfWorn(float leavingLoss)
    {
        growth *= leavingLoss + SquaredRates();
        if (growth <= MostGrowth)
        {
            return false;
        }

        growth = 1f;
        for (int place = 0; place < JointCount; place++)
        {
            if (Sides[place].Exists)
            {
                RebuildRow(place);
            }
        }

        return true;
    }

    /// <summary>Adds a side anew to those before it. The first projection leaves its rounding in their span.</summary>
    private void RebuildRow(int place)
    {
        BeginSplit(Sides[place].Normal);
        Project(place);
        Project(place);
        Vector.Divide(Direction, DirectionSquared + Scalar.DivisorGuard);
        MakeRowsOrthogonal(place);
        Vector.Copy(Direction, Sides[place].InverseRow);
    }
}
