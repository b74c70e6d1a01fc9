namespace DcrCbf.Simulation.Bus;

/// <summary>The board's CAN controller as the bus and the fault injector see it.</summary>
internal abstract class NodeController(VirtualBus bus) : Station(bus)
{
    public abstract bool HasFrames { get; }

    /// <summary>Frames that arrived while there was no room for them.</summary>
    public int LostFrames { get; protected set; }

    public bool BusOff { get; private set; }

    /// <summary>Whether the controller has been pulled out or has lost power.</summary>
    public bool Missing { get; private set; }

    /// <summary>Whether its cable has been pulled, so that it hears nothing and nothing acknowledges it.</summary>
    public bool Unplugged { get; private set; }

    /// <summary>The firmware's calls so far: SPI transfers, or those of a native port.</summary>
    public int Transfers { get; protected set; }

    /// <summary>Over SPI, so far.</summary>
    public long TransferredBytes { get; protected set; }

    protected bool OnBus => !BusOff && !Missing && !Unplugged;

    public void Fail(bool busOff, bool missing, bool unplugged = false)
    {
        Unplugged = unplugged;
        BusOff = busOff;
        Missing = missing;
        HealthChanged();
    }

    /// <summary>Loses one frame, as a burst of traffic would.</summary>
    public abstract void Overflow();

    protected virtual void HealthChanged() { }
}
