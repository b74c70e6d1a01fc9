using DcrCbf.Control;

namespace DcrCbf.Node;

/// <summary>Steps the safety filter with what the host asks for, or toward a standstill, and watches how it fares.</summary>
public sealed class MotionControl
{
    /// <summary>The position target while jogging or stopping.</summary>
    public readonly float[] HoldPosition = new float[4];

    /// <summary>How the last step ended.</summary>
    public FilterStatus Status;

    /// <summary>After a fault, the joint that it belongs to, or −1.</summary>
    public int FaultJoint;

    private const int AllJoints = 15;

    private readonly SafetyFilter filter;
    private readonly MotionCommand motion;
    private readonly AxisSettings[] axes;
    private readonly float[] position, velocity;
    private readonly float[] zero = new float[4], disturbanceLimit = new float[4];
    private readonly int infeasibleLimit;
    private int infeasibleCycles;

    /// <summary>Bit i: joint i has come to rest and is held there.</summary>
    private int held;

    public MotionControl(NodeSettings settings, SafetyFilter filter, JointReadings readings, MotionCommand motion)
    {
        this.filter = filter;
        this.motion = motion;
        axes = settings.Axes;
        position = readings.Position;
        velocity = readings.Velocity;
        infeasibleLimit = settings.InfeasibleCycles;
        for (int i = 0; i < 4; i++)
        {
            disturbanceLimit[i] = axes[i].DisturbanceLimit;
        }
    }

    public bool AtStandstill => held == AllJoints;

    /// <summary>Prepares a start from the present position, with the torque that holds the arm there.</summary>
    public FaultCode Prepare()
    {
        held = infeasibleCycles = 0;
        return Judge(filter.Reset(position) ? FilterStatus.Optimal : FilterStatus.InvalidInput);
    }

    public FaultCode Follow()
    {
        MotionCommand command = motion;
        MotionMode mode = command.Mode;
        if (mode == MotionMode.Jog)
        {
            return Jog(command.JogVelocity);
        }

        held = 0;
        return Judge(mode == MotionMode.Setpoint
            ? filter.StepToTarget(position, velocity, command.Position, command.Velocity, command.Acceleration)
            : filter.StepWithTorque(position, velocity, command.Torque));
    }

    public FaultCode Halt() => Jog(zero);

    public void Rebase(int joint, float shift)
    {
        filter.Rebase(joint, shift);
        motion.Position[joint] += shift;
        HoldPosition[joint] += shift;
    }

    /// <summary>Controls the velocity alone, until a joint that is told to stand has come to rest.</summary>
    private FaultCode Jog(float[] wanted)
    {
        float[] q = position, v = velocity, target = HoldPosition;
        int resting = held;
        for (int i = 0; i < 4; i++)
        {
            if (wanted[i] != 0f)
            {
                resting &= ~(1 << i);
                target[i] = q[i];
            }
            else if ((resting & 1 << i) == 0)
            {
                target[i] = q[i];
                resting |= Scalar.Abs(v[i]) < axes[i].StandstillSpeed ? 1 << i : 0;
            }
        }

        held = resting;
        return Judge(filter.StepToTarget(q, v, target, wanted, zero));
    }

    private FaultCode Judge(FilterStatus status)
    {
        Status = status;
        if (status == FilterStatus.Optimal)
        {
            infeasibleCycles = 0;
        }
        else if (status == FilterStatus.InvalidInput || ++infeasibleCycles >= infeasibleLimit)
        {
            FaultJoint = -1;
            return status == FilterStatus.InvalidInput ? FaultCode.NumericFailure : FaultCode.QpInfeasible;
        }

        // An estimate takes many cycles to run away, so one joint a cycle is looked at.
        int joint = FaultJoint = (FaultJoint + 1) & 3;
        float estimate = filter.DisturbanceEstimate[joint];
        return (estimate < 0f ? -estimate : estimate) > disturbanceLimit[joint] ? FaultCode.ObserverDiverged : FaultCode.None;
    }
}
