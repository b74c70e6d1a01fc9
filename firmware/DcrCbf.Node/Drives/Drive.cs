using DcrCbf.Node.Hardware;
using DcrCbf.Node.Status;

namespace DcrCbf.Node.Drives;

internal enum DrivePhase
{
    /// <summary>Not yet heard from, or being configured.</summary>
    Starting,

    Off,
    Enabling,
    On,

    /// <summary>Told to stop, and not yet confirmed.</summary>
    Stopping,

    /// <summary>Homing or calibrating. Its position means nothing yet.</summary>
    Calibrating,

    /// <summary>Switched on by somebody else, such as the drive's own tool, while the node was idle.</summary>
    Borrowed,
}

/// <summary>The controller's side of one drive. Each protocol has a subclass.</summary>
internal abstract class Drive
{
    /// <summary>The identifier of the eight bytes of position and velocity, or of a valve's report.</summary>
    public readonly int FeedbackId;

    /// <summary>The last reading that was kept, in joint units. Always finite.</summary>
    public float Position;

    public float Velocity;

    /// <summary>Whether the answer to <see cref="Request"/> has come.</summary>
    public bool Answered;

    /// <summary>Whether the answer to <see cref="RequestStatus"/> has come.</summary>
    public bool StatusAnswered;

    public DrivePhase Phase;

    /// <summary>What the drive reported or sent wrongly, until the supervisor takes it.</summary>
    protected FaultCode fault;

    protected readonly ICanPort Port;

    protected Drive(ICanPort port, int feedbackId)
    {
        Port = port;
        FeedbackId = feedbackId;
    }

    /// <summary>Whether this cycle's answer has come and tells where the joint is.</summary>
    public virtual bool HasReading => Answered && Phase != DrivePhase.Starting;

    /// <summary>Sends what this cycle and phase call for. True if an answer is due.</summary>
    public abstract bool Request();

    /// <summary>Sends what had to wait for the answers of all drives.</summary>
    public virtual void FollowUp() { }

    /// <summary>
    /// Asks for the drive's state, where the protocol does not volunteer it. True if an answer is due.
    /// </summary>
    public virtual bool RequestStatus() => false;

    /// <summary>Commands a joint torque, or a joint speed. Only in <see cref="DrivePhase.On"/>.</summary>
    public abstract void SendCommand(float command);

    /// <summary>Called in each cycle from <see cref="Enable"/> until the first command is due.</summary>
    public virtual void KeepAlive() { }

    /// <summary>The CAN controller has lost a frame, which may have been this drive's.</summary>
    public virtual void NoteOverflow() { }

    /// <summary>Goes back to <see cref="DrivePhase.Starting"/>.</summary>
    public abstract void Restart();

    /// <summary>Begins the sequence from <see cref="DrivePhase.Off"/> to <see cref="DrivePhase.On"/>.</summary>
    public abstract void Enable();

    /// <summary>
    /// Orders the drive's own stop. In <see cref="DrivePhase.Stopping"/>, <see cref="Request"/> repeats it.
    /// </summary>
    public abstract void SendStop();

    /// <summary>Takes the eight bytes of position and velocity.</summary>
    public abstract void TakeReading(int low, int high);

    /// <summary>Takes any other frame whose identifier names this drive.</summary>
    public abstract void TakeMessage(CanFrame frame);

    /// <summary>Whether a frame whose identifier names this drive is its own. Some protocols share one.</summary>
    public virtual bool Sent(CanFrame frame) => true;

    public virtual bool IsReading(CanFrame frame) => frame.Id == FeedbackId && frame.Length == 8;

    /// <summary>The fault since the last call, if there was one.</summary>
    public FaultCode TakeFault()
    {
        FaultCode taken = fault;
        if (taken != FaultCode.None)
        {
            fault = FaultCode.None;
        }

        return taken;
    }

    protected void KeepReading(float position, float velocity)
    {
        Position = position;
        Velocity = velocity;
        Answered = true;
    }
}
