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
/// The joint state that the cycle works with: the drives' readings, checked, with a single gap filled by prediction.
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

    private readonly AxisSettings[] axes;
    private readonly Drive[] drives;
    private readonly JointState[] expected;
    private readonly ReadingMonitor[] monitors = new ReadingMonitor[JointCount];

    /// <summary>Bit i: joint i gave no reading in this cycle, and in the one before.</summary>
    private int missed;

    private int missedBefore;

    public JointReadings(NodeSettings settings, Drive[] drives, JointState[] expected)
    {
        axes = settings.Axes;
        this.drives = drives;
        this.expected = expected;
        for (int i = 0; i < JointCount; i++)
        {
            monitors[i] = new ReadingMonitor(axes[i], expected[i], settings.PeriodMicroseconds / 1e6f);
        }
    }

    /// <summary>While the filter is not running. Returns the first fault. Only enabled drives have to answer.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public FaultCode TakeAtRest(bool drivesEnabled)
    {
        BeginCycle();
        Complete = true;
        FaultCode first = FaultCode.None;
        for (int i = 0; i < JointCount; i++)
        {
            FaultCode fault = TakeAtRest(i, drivesEnabled);
            if (fault != FaultCode.None && first == FaultCode.None)
            {
                first = fault;
                FaultJoint = i;
            }
        }

        return first;
    }

    /// <summary>While the filter runs. Returns the first fault, of a reading or of its drive.</summary>
    public FaultCode TakeInMotion(MotionControl control)
    {
        BeginCycle();
        for (int i = 0; i < JointCount; i++)
        {
            FaultCode fault = TakeInMotion(i, control);
            if (fault != FaultCode.None)
            {
                FaultJoint = i;
                return fault;
            }
        }

        return FaultCode.None;
    }

    private void BeginCycle()
    {
        missedBefore = missed;
        missed = 0;
    }

    private FaultCode TakeAtRest(int joint, bool drivesEnabled)
    {
        Drive drive = drives[joint];
        FaultCode fault = drive.TakeFault();
        if (fault == FaultCode.None && drive.Answered && drive.Phase != DrivePhase.Starting)
        {
            Keep(joint, drive.Position, drive.Velocity);
            return monitors[joint].CheckAtRest(drive.Position, drive.Velocity);
        }

        Complete = false;
        return fault == FaultCode.None && drivesEnabled ? Miss(joint) : fault;
    }

    private FaultCode TakeInMotion(int joint, MotionControl control)
    {
        Drive drive = drives[joint];
        FaultCode fault = drive.TakeFault();
        if (fault != FaultCode.None)
        {
            return fault;
        }

        if (!drive.Answered)
        {
            Keep(joint, expected[joint].Position, expected[joint].Velocity);
            return Miss(joint);
        }

        if (axes[joint].Continuous)
        {
            FollowWindow(joint, control);
        }

        Keep(joint, drive.Position, drive.Velocity);
        return monitors[joint].CheckInMotion(drive.Position, drive.Velocity);
    }

    /// <summary>A continuous joint's reading steps from one end of its window to the other.</summary>
    private void FollowWindow(int joint, MotionControl control)
    {
        float surprise = drives[joint].Position - expected[joint].Position;
        if (Scalar.Exceeds(surprise, 0.5f * AxisSettings.Window))
        {
            control.Rebase(joint, surprise > 0f ? AxisSettings.Window : -AxisSettings.Window);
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
