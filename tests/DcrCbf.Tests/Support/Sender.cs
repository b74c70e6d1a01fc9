using DcrCbf.Physics;
using DcrCbf.Simulation;
using DcrCbf.Simulation.Bus;

namespace DcrCbf.Tests.Support;

/// <summary>A test's own place on a virtual bus.</summary>
internal sealed class Sender(VirtualBus bus) : Station(bus)
{
    public List<BusFrame> Heard { get; } = [];

    public void Send(BusFrame frame) => Transmit(frame);

    public override void Receive(in BusFrame frame) => Heard.Add(frame);

    /// <summary>Sends a frame and returns what comes within a millisecond.</summary>
    public List<BusFrame> Ask(int id, int length, int low, int high = 0)
    {
        Heard.Clear();
        Send(BusFrame.Of(id, length, low, high));
        Bus.RunUntil(Bus.Now + Clock.Millisecond);
        return Heard;
    }
}
