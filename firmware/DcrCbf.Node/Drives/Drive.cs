namespace DcrCbf.Node;

internal enum DrivePhase
{
    /// <summary>Not yet heard from, or being configured.</summary>
    Starting,

    Off,
    Enabling,
    On,

    /// <summary>Told to stop, and not yet confirmed.</summary>
    Stopping,
}

/// <summary>The controller's side of one drive. A subclass is one drive protocol.</summary>
internal abstract class Drive
{
    /// <summary>The last reading that was kept, in joint units. Always finite.</summary>
    public float Position, Velocity;

    /// <summary>Whether the answers to <see cref="Request"/> and to <see cref="RequestStatus"/> have come.</summary>
    public bool Answered, StatusAnswered;

    public DrivePhase Phase;

    /// <summary>What the drive reported or sent wrongly, until the supervisor takes it.</summary>
    public FaultCode Fault;

    /// <summary>The identifier of the frame that carries position and velocity.</summary>
    public readonly int FeedbackId;

    /// <summary>The quick way to this drive, or null if the port or the protocol's settings have none.</summary>
    public Mcp2515Query Query;

    protected readonly ICanPort Port;
    protected readonly ReadingMonitor Monitor;

    protected Drive(ICanPort port, ReadingMonitor monitor, int feedbackId)
    {
        Port = port;
        Monitor = monitor;
        FeedbackId = feedbackId;
    }

    /// <summary>
    /// While the filter runs: what <see cref="Request"/> and, if asked, <see cref="SendTorque"/> send, through <see cref="Query"/>.
    /// True if the monitor has admitted the answer. Otherwise <see cref="Answered"/> says whether there is one.
    /// </summary>
    public abstract bool Poll(bool withTorque, float torque);

    /// <summary>Sends what this cycle and phase call for. True if an answer is due.</summary>
    public abstract bool Request();

    /// <summary>Asks for the drive's state, where the protocol does not volunteer it. True if an answer is due.</summary>
    public virtual bool RequestStatus() => false;

    /// <summary>Sends a joint torque. Only in <see cref="DrivePhase.On"/>.</summary>
    public abstract void SendTorque(float torque);

    public abstract void DecodeFeedback(CanFrame frame);

    /// <summary>Takes any other frame. False if it is not this drive's.</summary>
    public abstract bool Decode(CanFrame frame);

    /// <summary>Goes back to <see cref="DrivePhase.Starting"/>.</summary>
    public abstract void Restart();

    /// <summary>Begins the sequence from <see cref="DrivePhase.Off"/> to <see cref="DrivePhase.On"/>.</summary>
    public abstract void Enable();

    /// <summary>Orders the drive's own stop. In <see cref="DrivePhase.Stopping"/>, <see cref="Request"/> repeats it.</summary>
    public abstract void SendStop();

    /// <summary>Keeps a reading for a closer look, and returns false.</summary>
    protected bool Keep(float position, float velocity)
    {
        Position = position;
        Velocity = velocity;
        Answered = true;
        return false;
    }
}
