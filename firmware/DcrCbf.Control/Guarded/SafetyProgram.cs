using DcrCbf.Control.Laws;
using DcrCbf.Control.Numerics;
using DcrCbf.Control.Qp;
using static DcrCbf.Control.Numerics.Dimensions;
using static DcrCbf.Control.Qp.ConstraintSet;

namespace DcrCbf.Control.Guarded;

/// <summary>
/// Finds the acceleration a nearest to the desired one within the barriers' bounds and the limits on
/// u = M·a + C·v + G − d̂. The barriers bound each joint alone, so that is a clamp unless a torque limit binds.
/// </summary>
internal sealed class SafetyProgram
{
    /// <summary>What <see cref="Torque"/> causes.</summary>
    public readonly float[] Acceleration = Vector.Create();

    /// <summary>Within its limits.</summary>
    public readonly float[] Torque = Vector.Create();

    private readonly IQpSolver solver;
    private readonly Dynamics dynamics;
    private readonly JointBounds[] bounds;
    private readonly TorqueRange[] ranges;

    /// <summary>C·v + G − d̂: the torque that causes no acceleration.</summary>
    private readonly float[] holdingTorque = Vector.Create();

    private readonly float[] lower = new float[Count];
    private readonly float[] upper = new float[Count];
    private readonly float[] solution = Vector.Create();

    public SafetyProgram(IQpSolver solver, Dynamics dynamics, JointBounds[] bounds, TorqueRange[] ranges)
    {
        this.solver = solver;
        this.dynamics = dynamics;
        this.bounds = bounds;
        this.ranges = ranges;
    }

    /// <summary>Bounds that may be crossed are no case for the clamp.</summary>
    public FilterStatus Solve(float[] desired, float[] estimate, bool boundsMayCross)
    {
        Vector.Subtract(dynamics.Bias, estimate, holdingTorque);
        return !boundsMayCross && TryClamp(desired) ? FilterStatus.Optimal : SolveQp(desired);
    }

    private bool TryClamp(float[] desired)
    {
        for (int i = 0; i < JointCount; i++)
        {
            Acceleration[i] = bounds[i].Clamp(desired[i]);
        }

        ComputeTorque();
        for (int i = 0; i < JointCount; i++)
        {
            if (!ranges[i].Holds(Torque[i]))
            {
                return false;
            }
        }

        return true;
    }

    private FilterStatus SolveQp(float[] desired)
    {
        for (int i = 0; i < JointCount; i++)
        {
            lower[i] = bounds[i].Lower;
            upper[i] = bounds[i].Upper;
            lower[FirstRow + i] = ranges[i].Lower - holdingTorque[i];
            upper[FirstRow + i] = ranges[i].Upper - holdingTorque[i];
        }

        FilterStatus status = solver.Solve(dynamics.Mass, desired, lower, upper, solution);
        if (status == FilterStatus.InvalidInput)
        {
            return status;
        }

        if (status == FilterStatus.IterationLimit)
        {
            FallBack();
        }
        else
        {
            Vector.Copy(solution, Acceleration);
        }

        ComputeTorque();
        if (!Vector.IsFinite(Torque))
        {
            return FilterStatus.InvalidInput;
        }

        for (int i = 0; i < JointCount; i++)
        {
            Torque[i] = ranges[i].Clamp(Torque[i]);
        }

        // The observer must know of a torque that is cut by more than rounding, which only an optimal one never is.
        return status == FilterStatus.Optimal || ComputeAcceleration() ? status : FilterStatus.InvalidInput;
    }

    /// <summary>
    /// In place of an unfinished iterate: the least acceleration that meets the barriers, as the braking was planned,
    /// or the share of it that the motors can give. To cut one motor's torque alone would throw a light joint.
    /// </summary>
    private void FallBack()
    {
        for (int i = 0; i < JointCount; i++)
        {
            solution[i] = LeastWithin(bounds[i]);
        }

        Symmetric.Multiply(dynamics.Mass, solution, Torque);
        float share = 1f;
        for (int i = 0; i < JointCount; i++)
        {
            float room = Torque[i] > 0f ? upper[FirstRow + i] : -lower[FirstRow + i];
            float wanted = Scalar.Abs(Torque[i]);
            if (room > 0f && room < share * wanted)
            {
                share = room / wanted;
            }
        }

        for (int i = 0; i < JointCount; i++)
        {
            Acceleration[i] = share * solution[i];
        }
    }

    private static float LeastWithin(JointBounds bounds) =>
        bounds.Lower > 0f ? bounds.Lower : Scalar.Min(bounds.Upper, 0f);

    private void ComputeTorque()
    {
        Symmetric.Multiply(dynamics.Mass, Acceleration, Torque);
        Vector.Add(holdingTorque, Torque, Torque);
    }

    private bool ComputeAcceleration()
    {
        Vector.Subtract(Torque, holdingTorque, Acceleration);
        return dynamics.DivideByMass(Acceleration);
    }
}
