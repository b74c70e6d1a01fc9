namespace DcrCbf.Node.Hardware;

public enum CanHealth
{
    /// <summary>Good, and known to hold no frame.</summary>
    Quiet,

    Good,

    /// <summary>A received frame was lost since the last check.</summary>
    Overflow,

    BusOff,

    /// <summary>The controller does not answer, or has lost its configuration.</summary>
    Missing,

    /// <summary>No other station takes the node's frames, as with the cable pulled.</summary>
    Unacknowledged,
}

/// <summary>A CAN controller. No call blocks for long or allocates.</summary>
public interface ICanPort
{
    /// <summary>
    /// Called once a cycle, before the drives are asked, and again when an answer is overdue. It also starts the
    /// controller, and restarts it after a failure.
    /// </summary>
    CanHealth Check();

    /// <summary>
    /// Queues a frame behind those sent before. On a dead bus it is dropped, which the missing answers reveal.
    /// </summary>
    void Send(int id, int length, int low, int high);

    /// <summary>Takes the next frame, if there is one. Only ISOBUS needs the extended ones.</summary>
    bool Receive(CanFrame frame);
}
