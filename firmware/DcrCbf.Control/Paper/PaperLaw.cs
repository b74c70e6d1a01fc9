using DcrCbf.Control.Laws;
using DcrCbf.Control.Numerics;
using DcrCbf.Control.Qp;
using static DcrCbf.Control.Numerics.Dimensions;
using static DcrCbf.Control.Qp.ConstraintSet;

namespace DcrCbf.Control.Paper;

/// <summary>Algorithm 1 of Zhang et al., with a computed-torque controller as its nominal input.</summary>
internal sealed class PaperLaw : TorqueLaw
{
    /// <summary>A barrier counts as active within this share of its bound.</summary>
    private const float ActiveShare = 1e-4f;

    private readonly IQpSolver solver;
    private readonly PositionObserver observer;
    private readonly LinearBarrier[] barriers = new LinearBarrier[JointCount];
    private readonly float[] kp = Vector.Create();
    private readonly float[] kd = Vector.Create();

    /// <summary>The M in the observer's gain: the present one, or that of the start.</summary>
    private readonly float[] gainMass;

    private readonly float[] desiredAcceleration = Vector.Create();
    private readonly float[] desiredTorque = Vector.Create();
    private readonly float[] driftTorque = Vector.Create();
    private readonly float[] drift = Vector.Create();
    private readonly float[] reserve = Vector.Create();
    private readonly float[] solution = Vector.Create();
    private readonly float[] barrierValue = Vector.Create();

    /// <summary>The bounds on u, then those on M⁻¹·u.</summary>
    private readonly float[] lower = new float[Count];

    private readonly float[] upper = new float[Count];

    public PaperLaw(FilterSettings settings, IRobotModel model, IQpSolver solver)
        : base(settings, model)
    {
        this.solver = solver;
        observer = new PositionObserver(settings, Expected, DisturbanceEstimate);
        gainMass = settings.FreezeObserverGain ? Symmetric.Create() : Dynamics.Mass;
        for (int i = 0; i < JointCount; i++)
        {
            barriers[i] = new LinearBarrier(settings.Joints[i]);
            kp[i] = settings.Joints[i].Kp;
            kd[i] = settings.Joints[i].Kd;
            lower[i] = -TorqueLimit[i];
            upper[i] = TorqueLimit[i];
        }
    }

    public override FilterStatus Step(float[] position, float[] velocity, Demand demand)
    {
        Dynamics.Evaluate(position, velocity);
        ChooseDesiredTorque(position, velocity, demand);
        if (!Dynamics.InvertMass())
        {
            return FilterStatus.InvalidInput;
        }

        observer.Correct(position, gainMass);
        ReconstructBarriers(position, velocity);
        FilterStatus status = solver.Solve(Dynamics.InverseMass, desiredTorque, lower, upper, solution);
        if (status != FilterStatus.InvalidInput)
        {
            Vector.Saturate(solution, TorqueLimit, Command);
            observer.Advance(Dynamics.InverseMass, Command, Dynamics.Bias);
        }

        return status;
    }

    public override float Bound(int joint, bool upper) =>
        upper ? this.upper[FirstRow + joint] : lower[FirstRow + joint];

    public override int ActiveBarriers()
    {
        Symmetric.Multiply(Dynamics.InverseMass, Command, barrierValue);
        int active = 0;
        for (int i = 0; i < JointCount; i++)
        {
            float slack = ActiveShare * Scalar.Abs(barrierValue[i]);
            if (barrierValue[i] + slack >= upper[FirstRow + i])
            {
                active |= BarrierBit(i, upper: true);
            }
            else if (barrierValue[i] - slack <= lower[FirstRow + i])
            {
                active |= BarrierBit(i, upper: false);
            }
        }

        return active;
    }

    protected override void Restart(float[] position)
    {
        Symmetric.Copy(Dynamics.Mass, gainMass);
        observer.Restart();
    }

    /// <summary>u_des = M·(a_d + k_d·(v_d − v) + k_p·(q_d − q)) + C·v + G, unless the demand is a torque.</summary>
    private void ChooseDesiredTorque(float[] position, float[] velocity, Demand demand)
    {
        if (demand.IsTorque)
        {
            Vector.Copy(demand.Torque, desiredTorque);
            return;
        }

        for (int i = 0; i < JointCount; i++)
        {
            float velocityError = demand.Velocity[i] - velocity[i];
            float positionError = demand.Position[i] - position[i];
            desiredAcceleration[i] = demand.Acceleration[i] + kd[i] * velocityError + kp[i] * positionError;
        }

        Symmetric.Multiply(Dynamics.Mass, desiredAcceleration, desiredTorque);
        Vector.Add(desiredTorque, Dynamics.Bias, desiredTorque);
    }

    /// <summary>The baselines leave d̂ out, and the robust one tightens both sides by |M⁻¹|·d_max.</summary>
    private void ReconstructBarriers(float[] position, float[] velocity)
    {
        Vector.Copy(Dynamics.Bias, driftTorque);
        if (Method == BarrierMethod.Dcr)
        {
            Vector.Subtract(driftTorque, DisturbanceEstimate, driftTorque);
        }

        Symmetric.Multiply(Dynamics.InverseMass, driftTorque, drift);
        for (int i = 0; i < JointCount; i++)
        {
            barriers[i].Bound(position[i], velocity[i], drift[i], out lower[FirstRow + i], out upper[FirstRow + i]);
        }

        if (Method == BarrierMethod.Robust)
        {
            KeepReserve();
        }
    }

    private void KeepReserve()
    {
        Dynamics.WorstAcceleration(DisturbanceBound, reserve);
        for (int i = 0; i < JointCount; i++)
        {
            lower[FirstRow + i] += reserve[i];
            upper[FirstRow + i] -= reserve[i];
        }
    }
}
