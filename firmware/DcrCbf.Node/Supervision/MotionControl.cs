using System.Runtime.CompilerServices;
using DcrCbf.Control;
using DcrCbf.Control.Laws;
using DcrCbf.Control.Numerics;
using DcrCbf.Node.Host;
using DcrCbf.Node.Settings;
using DcrCbf.Node.Status;
using static DcrCbf.Control.Numerics.Dimensions;
using static DcrCbf.Node.Traffic.DriveBus;

namespace DcrCbf.Node.Supervision;

/// <summary>
/// Steps the control law with what the host asks for, or toward a standstill, and watches how it fares.
/// </summary>
internal sealed class MotionControl
{
    /// <summary>What the last step was asked for.</summary>
    public readonly Demand Demand = new Demand();

    /// <summary>What is asked for while the host is not followed: zero, unless the arm is being lowered.</summary>
    public readonly float[] OwnVelocity = Vector.Create();

    public readonly ControlLaw Law;

    /// <summary>What the host asks for.</summary>
    public readonly MotionCommand Motion;

    /// <summary>How the last step ended.</summary>
    public FilterStatus Status;

    /// <summary>
    /// The joint whose estimate was last looked at, and so that of a fault; none after a fault of the whole step.
    /// </summary>
    public int WatchedJoint;

    private readonly NodeSettings settings;
    private readonly AxisSettings[] axes;
    private readonly float[] position;
    private readonly float[] velocity;
    private readonly float[] zero = Vector.Create();
    private readonly float[] deflectedJog = Vector.Create();

    /// <summary>The position target while jogging or stopping.</summary>
    private readonly float[] holdPosition = Vector.Create();

    private int infeasibleCycles;

    /// <summary>Bit i: joint i has come to rest and is held there.</summary>
    private int held;

    public MotionControl(
        NodeSettings settings,
        ControlLaw law,
        float[] position,
        float[] velocity,
        MotionCommand motion
    )
    {
        this.settings = settings;
        Law = law;
        Motion = motion;
        this.position = position;
        this.velocity = velocity;
        axes = settings.Axes;
    }

    public bool AtStandstill => held == AllJoints;

    /// <summary>Prepares a start from the present position, with the torque that holds the arm there.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public FaultCode Prepare()
    {
        held = 0;
        infeasibleCycles = 0;
        return Judge(Law.Reset(position) ? FilterStatus.Optimal : FilterStatus.InvalidInput);
    }

    public FaultCode Step(bool followHost)
    {
        if (followHost)
        {
            DemandHostsMotion();
        }
        else
        {
            DemandVelocity(OwnVelocity);
        }

        return Judge(Law.Step(position, velocity, Demand));
    }

    public void Rebase(int joint, float shift)
    {
        Law.Rebase(joint, shift);
        Motion.Position[joint] += shift;
        holdPosition[joint] += shift;
    }

    private void DemandHostsMotion()
    {
        if (Motion.Mode == MotionMode.Jog)
        {
            DemandVelocity(Law.Enclosure == null ? Motion.JogVelocity : JogAlongWalls());
            return;
        }

        held = 0;
        if (Motion.Mode == MotionMode.Setpoint)
        {
            Demand.SetTarget(Motion.Position, Motion.Velocity, Motion.Acceleration);
        }
        else
        {
            Demand.SetTorque(Motion.Torque);
        }
    }

    private float[] JogAlongWalls()
    {
        Vector.Copy(Motion.JogVelocity, deflectedJog);
        Law.Enclosure.Slide(deflectedJog);
        return deflectedJog;
    }

    /// <summary>
    /// Controls the velocity alone, until a joint that is told to stand has come to rest. Drives that take a speed then
    /// hold it by themselves.
    /// </summary>
    private void DemandVelocity(float[] wanted)
    {
        for (int i = 0; i < JointCount; i++)
        {
            int bit = 1 << i;
            if (wanted[i] != 0f)
            {
                held &= ~bit;
                holdPosition[i] = position[i];
            }
            else if ((held & bit) == 0)
            {
                held |= Scalar.Abs(velocity[i]) < axes[i].StandstillSpeed ? bit : 0;
                holdPosition[i] = position[i];
            }
        }

        Demand.SetTarget(Law.CommandsTorque ? holdPosition : position, wanted, zero);
    }

    private FaultCode Judge(FilterStatus status)
    {
        Status = status;
        if (!Law.CommandsTorque)
        {
            WatchedJoint = NoJoint;
            return status == FilterStatus.InvalidInput ? FaultCode.NumericFailure : FaultCode.None;
        }

        infeasibleCycles = status == FilterStatus.Optimal ? 0 : infeasibleCycles + 1;
        if (status != FilterStatus.InvalidInput && infeasibleCycles < settings.InfeasibleCycles)
        {
            return WatchEstimate();
        }

        WatchedJoint = NoJoint;
        return status == FilterStatus.InvalidInput ? FaultCode.NumericFailure : FaultCode.QpInfeasible;
    }

    /// <summary>An estimate takes many cycles to run away, so one joint a cycle is looked at.</summary>
    private FaultCode WatchEstimate()
    {
        WatchedJoint = (WatchedJoint + 1) % JointCount;
        for (int i = 0; i < JointCount; i++)
        {
            if (i == WatchedJoint && Scalar.Exceeds(Law.DisturbanceEstimate[i], axes[i].DisturbanceLimit))
            {
                return FaultCode.ObserverDiverged;
            }
        }

        return FaultCode.None;
    }
}
