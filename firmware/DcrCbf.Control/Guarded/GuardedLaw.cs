using DcrCbf.Control.Laws;
using DcrCbf.Control.Numerics;
using DcrCbf.Control.Qp;
using static DcrCbf.Control.Numerics.Dimensions;

namespace DcrCbf.Control.Guarded;

/// <summary>
/// The guarded profile. It works on the state at which its torque will act, and its variable is the joint acceleration.
/// docs/method.md has the equations.
/// </summary>
internal sealed class GuardedLaw : TorqueLaw
{
    private readonly VelocityObserver[] observers = new VelocityObserver[JointCount];
    private readonly Predictor[] predictors = new Predictor[JointCount];
    private readonly SpeedBarrier[] speedBarriers = new SpeedBarrier[JointCount];
    private readonly PositionBarrier[] positionBarriers = new PositionBarrier[JointCount];
    private readonly Tracker[] trackers = new Tracker[JointCount];
    private readonly JointBounds[] bounds = new JointBounds[JointCount];
    private readonly TorqueRange[] torqueRanges = new TorqueRange[JointCount];
    private readonly CautiousStart start;
    private readonly CouplingBudget budget;
    private readonly SafetyProgram program;

    private readonly float[] startDisturbance = Vector.Create();
    private readonly float[] modelPosition = Vector.Create();
    private readonly float[] modelVelocity = Vector.Create();
    private readonly float[] accelerationCorrection = Vector.Create();
    private readonly float[] torqueCorrection = Vector.Create();
    private readonly float[] estimatedAcceleration = Vector.Create();
    private readonly float[] reserve = Vector.Create();
    private readonly float[] desired = Vector.Create();
    private int activeBarriers;

    public GuardedLaw(FilterSettings settings, IRobotModel model, IQpSolver solver)
        : base(settings, model)
    {
        var delay = new Delay(settings);
        start = new CautiousStart(settings);
        budget = new CouplingBudget(settings);
        program = new SafetyProgram(solver, Dynamics, bounds, torqueRanges);
        for (int i = 0; i < JointCount; i++)
        {
            JointSettings joint = settings.Joints[i];
            observers[i] = new VelocityObserver(joint, delay, settings.UseObservedVelocity, Expected[i]);
            predictors[i] = new Predictor(delay);
            speedBarriers[i] = new SpeedBarrier(joint, start, budget);
            positionBarriers[i] = new PositionBarrier(joint, delay.Period, start);
            trackers[i] = new Tracker(joint, delay.Latency);
            bounds[i] = new JointBounds();
            torqueRanges[i] = new TorqueRange(joint);
            startDisturbance[i] = joint.StartDisturbance;
        }
    }

    private bool IsBaseline => Method != BarrierMethod.Dcr;

    public override FilterStatus Step(float[] position, float[] velocity, Demand demand)
    {
        // The coupling torque is the last step's, because the model is evaluated at the prediction.
        start.Advance();
        budget.Measure(Dynamics.Coupling);
        for (int i = 0; i < JointCount; i++)
        {
            observers[i].Correct(position[i], velocity[i]);
            predictors[i].Advance(observers[i].Present, observers[i].Correction);
        }

        KeepWalls(position);
        for (int i = 0; i < JointCount; i++)
        {
            JointState predicted = predictors[i].Predicted;
            speedBarriers[i].Bound(predicted.Velocity, bounds[i]);
            positionBarriers[i].Tighten(predicted, Enclosure?.Sweeps[i], bounds[i]);
            torqueRanges[i].Follow(predicted.Velocity);
        }

        EvaluateModel();
        UpdateEstimate();
        if (!ChooseDesired(demand) || (IsBaseline && !LeaveEstimateOutOfBounds()))
        {
            return FilterStatus.InvalidInput;
        }

        activeBarriers = BarriersAgainst(desired, bounds);
        FilterStatus status = program.Solve(desired, DisturbanceEstimate, boundsMayCross: IsBaseline);
        if (status != FilterStatus.InvalidInput)
        {
            Apply(program.Torque, program.Acceleration);
        }

        return status;
    }

    public override float Bound(int joint, bool upper) => upper ? bounds[joint].Upper : bounds[joint].Lower;

    public override int ActiveBarriers() => activeBarriers;

    protected override void Restart(float[] position)
    {
        start.Restart();
        Dynamics.WorstAcceleration(startDisturbance, reserve);
        for (int i = 0; i < JointCount; i++)
        {
            observers[i].Restart();
            predictors[i].Restart();
            positionBarriers[i].Restart(position[i], reserve[i]);
        }
    }

    private void KeepWalls(float[] position)
    {
        if (Enclosure == null)
        {
            return;
        }

        for (int i = 0; i < JointCount; i++)
        {
            positionBarriers[i].Describe(position[i], predictors[i].Predicted, Enclosure.Sweeps[i]);
        }

        Enclosure.Keep();
    }

    private void EvaluateModel()
    {
        for (int i = 0; i < JointCount; i++)
        {
            modelPosition[i] = predictors[i].MidPosition;
            modelVelocity[i] = predictors[i].Predicted.Velocity;
        }

        Dynamics.Evaluate(modelPosition, modelVelocity);
    }

    /// <summary>d̂ += M·correction.</summary>
    private void UpdateEstimate()
    {
        for (int i = 0; i < JointCount; i++)
        {
            accelerationCorrection[i] = observers[i].Correction;
        }

        Symmetric.Multiply(Dynamics.Mass, accelerationCorrection, torqueCorrection);
        Vector.Add(DisturbanceEstimate, torqueCorrection, DisturbanceEstimate);
    }

    private bool ChooseDesired(Demand demand)
    {
        if (demand.IsTorque)
        {
            return DesireEffectOf(demand.Torque);
        }

        for (int i = 0; i < JointCount; i++)
        {
            JointState predicted = predictors[i].Predicted;
            desired[i] = trackers[i]
                .Acceleration(predicted, demand.Position[i], demand.Velocity[i], demand.Acceleration[i]);
        }

        return true;
    }

    /// <summary>a_des = M⁻¹·(u_des + d̂ − C·v − G).</summary>
    private bool DesireEffectOf(float[] torque)
    {
        Vector.Add(torque, DisturbanceEstimate, desired);
        Vector.Subtract(desired, Dynamics.Bias, desired);
        if (!Dynamics.DivideByMass(desired))
        {
            return false;
        }

        for (int i = 0; i < JointCount; i++)
        {
            desired[i] = trackers[i].Limit(desired[i]);
        }

        return true;
    }

    /// <summary>
    /// The baselines bound a − M⁻¹·d̂, the acceleration without d̂. The robust one also keeps |M⁻¹|·d_max in reserve.
    /// </summary>
    private bool LeaveEstimateOutOfBounds()
    {
        if (!Dynamics.InvertMass())
        {
            return false;
        }

        Symmetric.Multiply(Dynamics.InverseMass, DisturbanceEstimate, estimatedAcceleration);
        Vector.Clear(reserve);
        if (Method == BarrierMethod.Robust)
        {
            Dynamics.WorstAcceleration(DisturbanceBound, reserve);
        }

        for (int i = 0; i < JointCount; i++)
        {
            bounds[i].Lower += estimatedAcceleration[i] + reserve[i];
            bounds[i].Upper += estimatedAcceleration[i] - reserve[i];
        }

        return true;
    }

    /// <summary>Sets the torque, and tells the observers what it will cause.</summary>
    private void Apply(float[] torque, float[] acceleration)
    {
        Vector.Copy(torque, Command);
        for (int i = 0; i < JointCount; i++)
        {
            observers[i].Expect(predictors[i].Push(acceleration[i]));
        }
    }
}
