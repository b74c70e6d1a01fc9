using DcrCbf.Cli.Can;
using DcrCbf.Simulation.Bus;

namespace DcrCbf.Cli.Bench;

/// <summary>Joins a virtual bus to a real one.</summary>
internal sealed class Gateway(VirtualBus bus, CanAdapter adapter) : Station(bus)
{
    public override void Receive(in BusFrame frame) => adapter.Send(frame);

    /// <summary>Puts a frame from outside on the virtual bus, and lets its answers go out.</summary>
    public void Admit(in BusFrame frame)
    {
        Transmit(frame);
        Bus.RunUntil(Bus.Now);
    }
}
