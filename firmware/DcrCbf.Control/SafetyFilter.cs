using System;

namespace DcrCbf.Control;

/// <summary>
/// Turns a setpoint or a desired torque into a torque that keeps four joints inside their limits.
/// Call <see cref="Reset"/> with the arm at rest, then one step each period. No call but <see cref="Create"/> allocates.
/// </summary>
/// <remarks>Every array has four values, in rad and N·m for a revolute joint, m and N for a prismatic one.</remarks>
public abstract class SafetyFilter
{
    /// <summary>The torque to apply. Read it; do not write it.</summary>
    public readonly float[] Torque = new float[4];

    /// <summary>The observer's estimate of the torque that acts besides the model's. Read it; do not write it.</summary>
    public readonly float[] DisturbanceEstimate = new float[4];

    internal readonly float[] Mass = new float[Symmetric4.Length];
    internal readonly float[] Bias = new float[4];
    internal readonly float[] Coupling = new float[4];

    internal readonly Prediction[] Expected = new Prediction[4];
    internal readonly ActiveSetSolver Solver;

    private protected readonly IRobotModel Model;
    private protected readonly BarrierMethod Method;
    private protected readonly float[] TorqueLimit = new float[4], DisturbanceBound = new float[4];
    private protected readonly float[] InverseMass = new float[Symmetric4.Length];

    private readonly float[] inverseMagnitude = new float[Symmetric4.Length];
    private readonly float[] zero = new float[4];
    private bool started;

    private protected SafetyFilter(FilterSettings settings, IRobotModel model)
    {
        Model = model;
        Method = settings.Method;
        Solver = new ActiveSetSolver(settings.IterationLimit, settings.Profile == Profile.Paper);
        for (int i = 0; i < 4; i++)
        {
            TorqueLimit[i] = settings.Joints[i].TorqueLimit;
            DisturbanceBound[i] = settings.Joints[i].DisturbanceBound;
        }
    }

    /// <summary>Creates the filter that the settings describe.</summary>
    /// <param name="settings">The limits and gains.</param>
    /// <param name="model">The arm's dynamics.</param>
    /// <exception cref="ArgumentException">A setting is out of range; the message names it.</exception>
    public static SafetyFilter Create(FilterSettings settings, IRobotModel model)
    {
        if (model == null)
        {
            throw new ArgumentNullException(nameof(model));
        }

        SettingsValidator.Validate(settings);
        return settings.Profile == Profile.Paper ? new PaperFilter(settings, model) : new GuardedFilter(settings, model, new GuardedLaw(settings));
    }

    /// <summary>Starts anew with the arm at rest, and sets <see cref="Torque"/> to hold it against gravity.</summary>
    /// <param name="position">The measured position.</param>
    /// <returns>False if the position or the model there is not usable.</returns>
    public bool Reset(float[] position)
    {
        started = false;
        if (!IsUsable(position))
        {
            return false;
        }

        Model.Evaluate(position, zero, Mass, Bias, Coupling);
        if (!IsUsable(Bias) || !Symmetric4.Invert(Mass, InverseMass))
        {
            return false;
        }

        for (int i = 0; i < 4; i++)
        {
            Torque[i] = Scalar.Saturate(Bias[i], TorqueLimit[i]);
            DisturbanceEstimate[i] = 0f;
            Expected[i].Position = position[i];
            Expected[i].Velocity = 0f;
        }

        Restart(position);
        started = true;
        return true;
    }

    /// <summary>One step that follows a setpoint as closely as the limits allow.</summary>
    /// <param name="position">The measured position.</param>
    /// <param name="velocity">The measured velocity.</param>
    /// <param name="targetPosition">The setpoint's position.</param>
    /// <param name="targetVelocity">The setpoint's velocity.</param>
    /// <param name="targetAcceleration">The setpoint's acceleration.</param>
    public FilterStatus Track(float[] position, float[] velocity, float[] targetPosition, float[] targetVelocity, float[] targetAcceleration)
    {
        bool usable = started && IsUsable(position) && IsUsable(velocity)
            && IsUsable(targetPosition) && IsUsable(targetVelocity) && IsUsable(targetAcceleration);
        return Finish(usable ? StepToTarget(position, velocity, targetPosition, targetVelocity, targetAcceleration) : FilterStatus.InvalidInput);
    }

    /// <summary>One step that passes on your own controller's torque, changed as little as the limits allow.</summary>
    /// <param name="position">The measured position.</param>
    /// <param name="velocity">The measured velocity.</param>
    /// <param name="desiredTorque">The whole torque that you would apply, gravity included.</param>
    public FilterStatus Filter(float[] position, float[] velocity, float[] desiredTorque)
    {
        bool usable = started && IsUsable(position) && IsUsable(velocity) && IsUsable(desiredTorque);
        return Finish(usable ? StepWithTorque(position, velocity, desiredTorque) : FilterStatus.InvalidInput);
    }

    /// <summary>Tells the filter that a continuous joint's position is now counted from another whole turn.</summary>
    /// <param name="joint">0 to 3.</param>
    /// <param name="shift">What was added to the position, in rad.</param>
    public void Rebase(int joint, float shift) => Expected[joint].Position += shift;

    /// <summary><see cref="Track"/> for a caller that has checked its inputs.</summary>
    internal abstract FilterStatus StepToTarget(float[] position, float[] velocity, float[] targetPosition, float[] targetVelocity, float[] targetAcceleration);

    /// <summary><see cref="Filter"/> for a caller that has checked its inputs.</summary>
    internal abstract FilterStatus StepWithTorque(float[] position, float[] velocity, float[] desiredTorque);

    /// <summary>The last step's bound: on M⁻¹·u in the paper profile, on the joint acceleration in the guarded one.</summary>
    internal abstract float Bound(int joint, bool upper);

    /// <summary>Bit i: joint i rests on its lower bound. Bit 4 + i: on its upper bound.</summary>
    internal abstract int ActiveBarriers();

    private protected abstract void Restart(float[] position);

    /// <summary>|M⁻¹|·bound: the most acceleration that a disturbance within a bound can cause.</summary>
    private protected void WorstCaseAcceleration(float[] bound, float[] result)
    {
        Symmetric4.Abs(InverseMass, inverseMagnitude);
        Symmetric4.Multiply(inverseMagnitude, bound, result);
    }

    /// <summary>Finite, and small enough that squares stay finite.</summary>
    private static bool IsUsable(float[] x)
    {
        float x0 = x[0], x1 = x[1], x2 = x[2], x3 = x[3];
        return Scalar.IsFinite((x0 * x0 + x1 * x1 + x2 * x2 + x3 * x3) * 1e8f);
    }

    private FilterStatus Finish(FilterStatus status)
    {
        started = status != FilterStatus.InvalidInput;
        return status;
    }
}
