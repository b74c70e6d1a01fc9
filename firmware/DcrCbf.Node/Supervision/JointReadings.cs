using System.Runtime.CompilerServices;
using DcrCbf.Control;
using DcrCbf.Control.Laws;
using DcrCbf.Control.Numerics;
using DcrCbf.Node.Drives;
using DcrCbf.Node.Settings;
using DcrCbf.Node.Status;
using static DcrCbf.Control.Numerics.Dimensions;

namespace DcrCbf.Node.Supervision;

/// <summary>
/// The joint state that the cycle works with: the drives' readings, checked. The prediction stands in for one that is
/// missing or wrong.
/// </summary>
internal sealed class JointReadings
{
    public readonly float[] Position = Vector.Create();
    public readonly float[] Velocity = Vector.Create();

    /// <summary>The joint that the last fault belongs to.</summary>
    public int FaultJoint;

    /// <summary>Answers that did not come while the drives were enabled.</summary>
    public int Lost;

    /// <summary>Whether all joints gave a reading in the last cycle at rest.</summary>
    public bool Complete;

    /// <summary>
    /// Whether a skipped cycle has made the prediction worthless, so that the readings replace it. Only an arm without
    /// brakes runs on after one.
    /// </summary>
    public bool AfterGap;

    private readonly AxisSettings[] axes;
    private readonly Drive[] drives;
    private readonly JointState[] expected;
    private readonly float[] command;
    private readonly DriveCommand kind;
    private readonly float period;
    private readonly CommandMonitor[] obedience = new CommandMonitor[JointCount];
    private readonly ReadingMonitor[] monitors = new ReadingMonitor[JointCount];
    private readonly OutcomeMonitor[] outcomes = new OutcomeMonitor[JointCount];

    /// <summary>Bit i: joint i gave no reading in this cycle, and in the one before.</summary>
    private int missed;

    private int missedBefore;

    /// <summary>Of this cycle.</summary>
    private FaultCode firstFault;

    public JointReadings(NodeSettings settings, Drive[] drives, ControlLaw law)
    {
        axes = settings.Axes;
        this.drives = drives;
        expected = law.Expected;
        command = law.Command;
        kind = settings.Command;
        period = settings.PeriodMicroseconds / 1e6f;
        for (int i = 0; i < JointCount; i++)
        {
            monitors[i] = new ReadingMonitor(axes[i], expected[i], period, kind);
            obedience[i] = new CommandMonitor(axes[i].Travel);
            outcomes[i] = new OutcomeMonitor(axes[i]);
        }
    }

    /// <summary>While the filter is not running. Returns the first fault. Only enabled drives have to answer.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public FaultCode TakeAtRest(bool drivesEnabled)
    {
        BeginCycle();
        Complete = true;
        for (int i = 0; i < JointCount; i++)
        {
            Note(TakeAtRest(i, drivesEnabled), i);
        }

        return firstFault;
    }

    /// <summary>While the filter runs. Returns the first fault, of a reading, its drive or the motion.</summary>
    public FaultCode TakeInMotion(MotionControl control)
    {
        BeginCycle();
        for (int i = 0; i < JointCount; i++)
        {
            Note(TakeInMotion(i, control), i);
        }

        return firstFault;
    }

    private void BeginCycle()
    {
        missedBefore = missed;
        missed = 0;
        firstFault = FaultCode.None;
    }

    /// <summary>The first fault counts, unless it is one of the motion and this one may have caused it.</summary>
    private void Note(FaultCode fault, int joint)
    {
        if (fault != FaultCode.None && (firstFault == FaultCode.None || Explains(fault, firstFault)))
        {
            firstFault = fault;
            FaultJoint = joint;
        }
    }

    private static bool Explains(FaultCode fault, FaultCode other) => IsOfMotion(other) && !IsOfMotion(fault);

    private static bool IsOfMotion(FaultCode fault) => fault == FaultCode.Overspeed || fault == FaultCode.MarginUsed;

    private FaultCode TakeAtRest(int joint, bool drivesEnabled)
    {
        Drive drive = drives[joint];
        FaultCode fault = drive.TakeFault();
        if (fault == FaultCode.None && drive.HasReading)
        {
            Keep(joint, drive.Position, drive.Velocity);
            outcomes[joint].Restart(drive.Position);
            obedience[joint].Restart(drive.Position);
            return monitors[joint].CheckAtRest(drive.Position, drive.Velocity);
        }

        Complete = false;
        return fault == FaultCode.None && drivesEnabled ? Miss(joint) : fault;
    }

    private FaultCode TakeInMotion(int joint, MotionControl control)
    {
        Drive drive = drives[joint];
        FaultCode fault = drive.TakeFault();
        if (fault == FaultCode.None && drive.Answered)
        {
            if (axes[joint].Continuous)
            {
                FollowWindow(joint, control);
            }

            if (AfterGap)
            {
                expected[joint].Set(drive.Position, drive.Velocity);
            }

            fault = monitors[joint].CheckInMotion(drive.Position, drive.Velocity);
            if (fault == FaultCode.None)
            {
                // A valve's sensor reads no speed, so the observer's stands in.
                Keep(joint, drive.Position, kind == DriveCommand.Valve ? expected[joint].Velocity : drive.Velocity);
                return JudgeMotion(joint);
            }
        }

        Keep(joint, StandIn(joint), expected[joint].Velocity);
        return fault == FaultCode.None ? Miss(joint) : fault;
    }

    /// <summary>The observer of a speed lies up to the actuator's give from the readings, which would read as a jolt.</summary>
    private float StandIn(int joint) =>
        kind == DriveCommand.Torque ? expected[joint].Position : Position[joint] + period * expected[joint].Velocity;

    private FaultCode JudgeMotion(int joint)
    {
        FaultCode fault =
            kind == DriveCommand.Torque ? FaultCode.None : obedience[joint].Check(Position[joint], command[joint]);
        return fault == FaultCode.None ? outcomes[joint].Check(Position[joint], Velocity[joint]) : fault;
    }

    /// <summary>A continuous joint's reading steps from one end of its window to the other.</summary>
    private void FollowWindow(int joint, MotionControl control)
    {
        float surprise = drives[joint].Position - expected[joint].Position;
        if (Scalar.Exceeds(surprise, 0.5f * AxisSettings.Window))
        {
            float shift = surprise > 0f ? AxisSettings.Window : -AxisSettings.Window;
            control.Rebase(joint, shift);
            obedience[joint].Rebase(shift);
        }
    }

    private void Keep(int joint, float position, float velocity)
    {
        Position[joint] = position;
        Velocity[joint] = velocity;
    }

    private FaultCode Miss(int joint)
    {
        Lost++;
        missed |= 1 << joint;
        return (missedBefore & (1 << joint)) != 0 ? FaultCode.SilentJoint : FaultCode.None;
    }
}
