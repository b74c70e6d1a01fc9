namespace DcrCbf.Node;

public enum DrivePhase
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
public abstract class Drive
{
    /// <summary>The last reading that was kept, in joint units. Always finite.</summary>
    public float Position, Velocity;

    /// <summary>Whether the answers to <see cref="Request"/> and to <see cref="RequestStatus"/> have come.</summary>
    public bool Answered, StatusAnswered;

    public DrivePhase Phase;

    /// <summary>What the drive reported or sent wrongly, until the supervisor takes it.</summary>
    public FaultCode Fault;

    /// <summary>The identifiers of the eight bytes of position and velocity, and of the four bytes that command a torque.</summary>
    public readonly int FeedbackId, CommandId;

    protected readonly ICanPort Port;

    protected Drive(ICanPort port, int feedbackId, int commandId)
    {
        Port = port;
        FeedbackId = feedbackId;
        CommandId = commandId;
    }

    /// <summary>Sends what this cycle and phase call for. True if an answer is due.</summary>
    public abstract bool Request();

    /// <summary>Asks for the drive's state, where the protocol does not volunteer it. True if an answer is due.</summary>
    public virtual bool RequestStatus() => false;

    /// <summary>The command for a joint torque. It is sent only in <see cref="DrivePhase.On"/>.</summary>
    public abstract int Encode(float torque);

    /// <summary>Decodes position and velocity. It keeps them and returns true, unless they are unusable.</summary>
    public abstract bool TakeReading(int low, int high);

    /// <summary>Takes any other frame whose identifier has this drive's node bits.</summary>
    public abstract void Decode(CanFrame frame);

    /// <summary>Goes back to <see cref="DrivePhase.Starting"/>.</summary>
    public abstract void Restart();

    /// <summary>Begins the sequence from <see cref="DrivePhase.Off"/> to <see cref="DrivePhase.On"/>.</summary>
    public abstract void Enable();

    /// <summary>Orders the drive's own stop. In <see cref="DrivePhase.Stopping"/>, <see cref="Request"/> repeats it.</summary>
    public abstract void SendStop();

    /// <summary>Keeps a reading, and returns true.</summary>
    protected bool Keep(float position, float velocity)
    {
        Position = position;
        Velocity = velocity;
        return Answered = true;
    }
}
