using DcrCbf.Control;
using DcrCbf.Control.Laws;
using DcrCbf.Node.Drives;
using DcrCbf.Node.Settings;
using DcrCbf.Node.Status;

namespace DcrCbf.Node.Supervision;

/// <summary>
/// Holds one joint with a preloaded spring and a damper. It needs no model and no other joint, so it works where the
/// filter does not. It knows no barrier.
/// </summary>
internal sealed class JointSpring
{
    /// <summary>The last reading that was believed.</summary>
    public readonly JointState State = new JointState();

    private readonly AxisSettings axis;
    private readonly Drive drive;
    private readonly float period;
    private readonly JointState expected = new JointState();
    private readonly ReadingMonitor monitor;
    private float preload;
    private float anchor;
    private bool missedBefore;

    public JointSpring(AxisSettings axis, Drive drive, float period)
    {
        this.axis = axis;
        this.drive = drive;
        this.period = period;
        monitor = new ReadingMonitor(axis, expected, period, DriveCommand.Torque);
    }

    public bool IsHeld => drive.Phase == DrivePhase.On;

    /// <summary>The torque that the spring carries.</summary>
    public float Load => preload + axis.SpringStiffness * (anchor - State.Position);

    public float Torque => Scalar.Saturate(Load - axis.SpringDamping * State.Velocity, axis.SpringTorque);

    public void Engage(float position, float velocity, float load)
    {
        State.Set(position, velocity);
        monitor.CheckAtRest(position, velocity);
        anchor = position;
        preload = load;
        missedBefore = false;
    }

    /// <summary>Takes this cycle's reading. Returns the fault that makes the joint unfit to be held.</summary>
    public FaultCode Follow()
    {
        FaultCode fault = drive.TakeFault();
        if (fault != FaultCode.None || !IsHeld)
        {
            return fault;
        }

        bool silent = missedBefore && !drive.Answered;
        missedBefore = !drive.Answered;
        if (drive.Answered)
        {
            return TakeReading();
        }

        State.Position += period * State.Velocity;
        return silent ? FaultCode.SilentJoint : FaultCode.None;
    }

    /// <summary>Moves the spring's anchor for one period, but takes no joint further into its margin.</summary>
    public void Move(float velocity)
    {
        float room = velocity < 0f ? State.Position - axis.LowerTrip : axis.UpperTrip - State.Position;
        if (room > axis.TripDistance)
        {
            anchor += period * velocity;
        }
    }

    /// <summary>Shifts some of the load to the preload, so that a joint that has given way comes back.</summary>
    public void AdaptPreload() =>
        preload = Scalar.Saturate(preload + period * axis.PreloadRate * (Load - preload), axis.SpringTorque);

    /// <summary>The drive's next request carries the order.</summary>
    public void LetGo()
    {
        if (IsHeld)
        {
            drive.Phase = DrivePhase.Stopping;
        }
    }

    /// <summary>Without a model, a position is held against the last one and the velocities between them.</summary>
    private FaultCode TakeReading()
    {
        float travel = drive.Position - State.Position;
        if (axis.Continuous && Scalar.Exceeds(travel, 0.5f * AxisSettings.Window))
        {
            float shift = travel > 0f ? AxisSettings.Window : -AxisSettings.Window;
            State.Position += shift;
            anchor += shift;
        }

        expected.Set(State.Position + 0.5f * period * (State.Velocity + drive.Velocity), drive.Velocity);
        FaultCode fault = monitor.CheckInMotion(drive.Position, drive.Velocity);
        if (fault == FaultCode.None)
        {
            State.Set(drive.Position, drive.Velocity);
        }

        return fault;
    }
}
