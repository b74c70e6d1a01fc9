using DcrCbf.Physics;

namespace DcrCbf.Simulation.Bus;

/// <summary>Anything that is attached to the virtual bus or keeps time with it.</summary>
internal abstract class Station
{
    private readonly Queue<(long Ready, BusFrame Frame)> outbox = [];

    protected Station(VirtualBus bus)
    {
        Bus = bus;
        bus.Attach(this);
    }

    /// <summary>When <see cref="Wake"/> is to be called.</summary>
    public long WakeAt { get; protected set; } = Clock.Never;

    /// <summary>From when on the station has a frame to send.</summary>
    public long ReadyAt { get; protected set; } = Clock.Never;

    protected VirtualBus Bus { get; }

    /// <summary>The frame that it enters into arbitration.</summary>
    public virtual BusFrame Offer() => outbox.Peek().Frame;

    /// <summary>The offered frame has won the bus.</summary>
    public virtual void Won()
    {
        outbox.Dequeue();
        ReadyAt = outbox.Count > 0 ? outbox.Peek().Ready : Clock.Never;
    }

    /// <summary>That frame has gone out whole.</summary>
    public virtual void Delivered() { }

    public virtual void Receive(in BusFrame frame) { }

    public virtual void Wake() { }

    protected void Transmit(in BusFrame frame, long delay = 0)
    {
        outbox.Enqueue((Bus.Now + delay, frame));
        ReadyAt = outbox.Peek().Ready;
    }
}
