using System;

namespace DcrCbf.Control;

/// <summary>Algorithm 1 of Zhang et al., with a computed-torque controller as its nominal input.</summary>
internal sealed class PaperFilter : SafetyFilter
{
    private readonly PositionObserver observer;
    private readonly float[] gainMass;
    private readonly bool[] continuous = new bool[4];
    private readonly float[] kp = new float[4], kd = new float[4];
    private readonly float[] damping = new float[4], stiffness = new float[4], lowest = new float[4], highest = new float[4];
    private readonly float[] desired = new float[4], drift = new float[4], tightening = new float[4];

    /// <summary>Four bounds on u, then four on M⁻¹·u.</summary>
    private readonly float[] lowerBound = new float[8], upperBound = new float[8];

    public PaperFilter(FilterSettings settings, IRobotModel model)
        : base(settings, model)
    {
        observer = new PositionObserver(settings, Expected, DisturbanceEstimate);
        gainMass = settings.FreezeObserverGain ? new float[Symmetric4.Length] : Mass;
        for (int i = 0; i < 4; i++)
        {
            JointSettings joint = settings.Joints[i];
            continuous[i] = joint.Continuous;
            kp[i] = joint.Kp;
            kd[i] = joint.Kd;
            damping[i] = joint.Lambda1 + joint.Lambda2;
            stiffness[i] = joint.Lambda1 * joint.Lambda2;
            lowest[i] = joint.Lower + joint.Margin;
            highest[i] = joint.Upper - joint.Margin;
            lowerBound[i] = -joint.TorqueLimit;
            upperBound[i] = joint.TorqueLimit;
            lowerBound[4 + i] = -ConstraintSet.Unbounded;
            upperBound[4 + i] = ConstraintSet.Unbounded;
        }
    }

    internal override FilterStatus StepToTarget(float[] position, float[] velocity, float[] targetPosition, float[] targetVelocity, float[] targetAcceleration)
    {
        Model.Evaluate(position, velocity, Mass, Bias, Coupling);
        float[] u = desired, bias = Bias;
        for (int i = 0; i < 4; i++)
        {
            u[i] = targetAcceleration[i] + kd[i] * (targetVelocity[i] - velocity[i]) + kp[i] * (targetPosition[i] - position[i]);
        }

        Symmetric4.Multiply(Mass, u, u);
        u[0] += bias[0];
        u[1] += bias[1];
        u[2] += bias[2];
        u[3] += bias[3];
        return Project(position, velocity, u);
    }

    internal override FilterStatus StepWithTorque(float[] position, float[] velocity, float[] desiredTorque)
    {
        Model.Evaluate(position, velocity, Mass, Bias, Coupling);
        return Project(position, velocity, desiredTorque);
    }

    internal override float Bound(int joint, bool upper) => upper ? upperBound[4 + joint] : lowerBound[4 + joint];

    internal override int ActiveBarriers()
    {
        Symmetric4.Multiply(InverseMass, Torque, drift);
        int active = 0;
        for (int i = 0; i < 4; i++)
        {
            float value = drift[i], slack = 1e-4f * Scalar.Abs(value);
            active |= value + slack >= upperBound[4 + i] ? 16 << i : value - slack <= lowerBound[4 + i] ? 1 << i : 0;
        }

        return active;
    }

    private protected override void Restart(float[] position)
    {
        Array.Copy(Mass, gainMass, Symmetric4.Length);
        observer.Restart();
    }

    private FilterStatus Project(float[] position, float[] velocity, float[] desiredTorque)
    {
        if (!Symmetric4.Invert(Mass, InverseMass))
        {
            return FilterStatus.InvalidInput;
        }

        observer.Correct(position, gainMass);
        Reconstruct(position, velocity);
        float[] u = Torque, limit = TorqueLimit;
        FilterStatus status = Solver.Solve(InverseMass, desiredTorque, lowerBound, upperBound, u);
        for (int i = 0; i < 4; i++)
        {
            float torque = u[i], size = limit[i];
            if ((torque < 0f ? -torque : torque) > size)
            {
                u[i] = torque < 0f ? -size : size;
            }
        }

        observer.Advance(InverseMass, u, Bias);
        return status;
    }

    /// <summary>M⁻¹·u ≤ M⁻¹·(C·v + G − d̂) − (λ₁ + λ₂)·v + λ₁·λ₂·(q_max − ε − q), and its mirror image.</summary>
    private void Reconstruct(float[] position, float[] velocity)
    {
        float[] free = drift, bias = Bias;
        if (Method == BarrierMethod.Dcr)
        {
            float[] estimate = DisturbanceEstimate;
            free[0] = bias[0] - estimate[0];
            free[1] = bias[1] - estimate[1];
            free[2] = bias[2] - estimate[2];
            free[3] = bias[3] - estimate[3];
            bias = free;
        }
        else if (Method == BarrierMethod.Robust)
        {
            WorstCaseAcceleration(DisturbanceBound, tightening);
        }

        Symmetric4.Multiply(InverseMass, bias, free);
        for (int i = 0; i < 4; i++)
        {
            if (!continuous[i])
            {
                float centre = free[i] - damping[i] * velocity[i], q = position[i], k = stiffness[i], reserve = tightening[i];
                lowerBound[4 + i] = centre + k * (lowest[i] - q) + reserve;
                upperBound[4 + i] = centre + k * (highest[i] - q) - reserve;
            }
        }
    }
}
