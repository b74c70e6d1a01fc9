using System.Runtime.CompilerServices;
using DcrCbf.Control.Numerics;
using static DcrCbf.Control.Numerics.Dimensions;

namespace DcrCbf.Control.Qp;

/// <summary>
/// The dual active-set method of Goldfarb and Idnani. Once a program proves infeasible the barriers' multipliers are
/// capped, which turns them into an exact penalty on the sum of their violations; the same iteration then goes on.
/// </summary>
internal sealed class ActiveSetSolver : IQpSolver
{
    /// <summary>A violation counts from this share of |x| on: a few units in the last place.</summary>
    private const float Tolerance = 4e-7f;

    /// <summary>How far a barrier's violation outweighs the distance to the target.</summary>
    private const float PenaltyWeight = 1e4f;

    private readonly ConstraintSet constraints;
    private readonly WorkingSet working;
    private readonly StepLength step;
    private readonly Side entering = new Side();
    private readonly float[] x = Vector.Create();
    private readonly float[] displacement = Vector.Create();
    private readonly int iterationLimit;
    private int iterations;

    /// <summary>How far x is beyond the entering side.</summary>
    private float violation;

    /// <summary>Whether the working set holds the split of the entering side's normal.</summary>
    private bool isSplit;

    /// <summary>Whether the program has proved infeasible, and what a unit of violation costs from then on.</summary>
    private bool penalised;

    private float price;

    public ActiveSetSolver(int iterationLimit, bool rowsAreBarriers)
    {
        this.iterationLimit = iterationLimit;
        constraints = new ConstraintSet(rowsAreBarriers);
        working = new WorkingSet(iterationLimit);
        step = new StepLength(working, entering);
    }

    public int Iterations() => iterations;

    [MethodImpl(MethodImplOptions.NoInlining)]
    public FilterStatus Solve(float[] matrix, float[] target, float[] lower, float[] upper, float[] solution)
    {
        Vector.Copy(target, x);
        if (!constraints.Load(matrix, lower, upper) || !Scalar.IsFinite(Vector.SquaredLength(x)))
        {
            return FilterStatus.InvalidInput;
        }

        FilterStatus boundsStatus = constraints.Uncross();
        if (boundsStatus == FilterStatus.InvalidInput)
        {
            return FilterStatus.InvalidInput;
        }

        StartFromClampedTarget();
        FilterStatus status = Iterate(target);
        if (status == FilterStatus.InvalidInput || !Vector.IsFinite(x))
        {
            return FilterStatus.InvalidInput;
        }

        Vector.Copy(x, solution);
        return status == FilterStatus.Optimal ? boundsStatus : status;
    }

    private FilterStatus Iterate(float[] target)
    {
        for (iterations = 0; entering.Exists || ChooseViolatedSide(); iterations++)
        {
            if (iterations >= iterationLimit)
            {
                return FilterStatus.IterationLimit;
            }

            FindStepDirection();
            if (!FindStepLength(target))
            {
                return FilterStatus.InvalidInput;
            }

            TakeStep();
            ChangeWorkingSet();
        }

        if (iterations > 0)
        {
            working.Restore(x);
        }

        return penalised ? FilterStatus.Infeasible : FilterStatus.Optimal;
    }

    /// <summary>Clamping the target solves the program without its rows.</summary>
    private void StartFromClampedTarget()
    {
        working.Clear();
        entering.Clear();
        violation = 0f;
        isSplit = false;
        penalised = false;
        price = 0f;
        for (int i = 0; i < JointCount; i++)
        {
            Constraint constraint = constraints.All[i];
            if (x[i] < constraint.Lower)
            {
                HoldVariable(i, false, constraint.Lower - x[i]);
                x[i] = constraint.Lower;
            }
            else if (x[i] > constraint.Upper)
            {
                HoldVariable(i, true, x[i] - constraint.Upper);
                x[i] = constraint.Upper;
            }
        }
    }

    /// <summary>The variables' normals are orthonormal, so each is its own row of the pseudo-inverse.</summary>
    private void HoldVariable(int variable, bool upper, float multiplier)
    {
        WorkingSide side = working.Sides[variable];
        constraints.All[variable].Describe(upper, side);
        Vector.Copy(side.Normal, side.InverseRow);
        side.Multiplier = multiplier;
        constraints.MarkWorking(side.Id);
    }

    /// <summary>Step 1: makes the most violated side the entering one. With none, x is the solution.</summary>
    private bool ChooseViolatedSide()
    {
        int id = constraints.MostViolated(x, out violation);
        if (id == Side.None || violation * violation <= Tolerance * Tolerance * Vector.SquaredLength(x))
        {
            return false;
        }

        constraints.Describe(id, entering);
        return true;
    }

    /// <summary>Step 2a: the direction for x, and the rates for the working multipliers.</summary>
    private void FindStepDirection()
    {
        if (!isSplit)
        {
            working.Split(entering.Normal);
        }
    }

    /// <summary>Step 2b. False if the actuators' bounds alone are in conflict, which takes a singular matrix.</summary>
    private bool FindStepLength(float[] target)
    {
        step.Choose(violation);
        if (!penalised && step.IsEndless)
        {
            BeginPenalty(target);
        }

        if (!penalised)
        {
            return true;
        }

        step.StopAtCaps(price);
        return !step.IsEndless;
    }

    /// <summary>
    /// An endless step proves the program infeasible. Even the lowest cap lies far above every multiplier.
    /// </summary>
    private void BeginPenalty(float[] target)
    {
        Vector.Subtract(x, target, displacement);
        float lowestCap = PenaltyWeight * (violation + Scalar.Sqrt(Vector.SquaredLength(displacement)));
        foreach (WorkingSide side in working.Sides)
        {
            lowestCap += side.Multiplier;
        }

        price = (lowestCap + entering.Multiplier) * constraints.LargestBarrierScale();
        penalised = true;
    }

    /// <summary>Step 2c: in the multipliers, and in x where there is a direction.</summary>
    private void TakeStep()
    {
        if (step.Length <= 0f)
        {
            return;
        }

        foreach (WorkingSide side in working.Sides)
        {
            side.Multiplier -= step.Length * side.Rate;
        }

        entering.Multiplier += step.Length;
        if (working.HasDirection)
        {
            Vector.AddMultiple(x, step.Length, working.Direction);
            violation -= step.Length * working.DirectionSquared;
        }
    }

    /// <summary>A full step adds the entering side. A partial one drops the blocker, or lets a barrier yield.</summary>
    private void ChangeWorkingSet()
    {
        if (step.Blocker == StepLength.Nothing)
        {
            working.Add(entering);
            constraints.MarkWorking(entering.Id);
            EndEntering();
            return;
        }

        if (step.Blocker == StepLength.EnteringSide)
        {
            EndEntering();
        }
        else
        {
            isSplit = working.Drop(step.Blocker);
            constraints.MarkFree(step.BlockingId);
        }

        if (step.Yields)
        {
            constraints.Yield(step.BlockingId);
        }
    }

    private void EndEntering()
    {
        entering.Id = Side.None;
        isSplit = false;
    }
}
