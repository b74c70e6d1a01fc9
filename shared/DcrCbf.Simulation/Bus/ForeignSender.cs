using DcrCbf.Physics;
using DcrCbf.Scenarios.Options;

namespace DcrCbf.Simulation.Bus;

/// <summary>
/// Another device on the bus, which sends eight bytes under one identifier. Its intervals vary, so that its frames
/// meet every phase of the cycle and of the other senders.
/// </summary>
internal sealed class ForeignSender : Station
{
    /// <summary>An interval is up to this share shorter or longer than the mean.</summary>
    private const double Spread = 0.2;

    private readonly BusFrame frame;
    private readonly double meanInterval;
    private ulong key;

    private ForeignSender(VirtualBus bus, int id, double load)
        : base(bus)
    {
        frame = new BusFrame(id, BusFrame.MostBytes, Data: 0, Extended: id > BusFrame.LargestStandardId);
        meanInterval = Math.Min(frame.Bits * bus.BitTime / load, Clock.Nanoseconds(1e6));
        key = Scramble.Of((ulong)id + 1);
        WakeAt = (long)(meanInterval * Draw());
    }

    /// <summary>One for each foreign identifier, with equal shares of the load. An ideal bus has no load.</summary>
    public static ForeignSender[] Attach(VirtualBus bus, CanOptions can) =>
        bus.IsTimed && can.ForeignLoad > 0
            ? [.. can.ForeignIds.Select(id => new ForeignSender(bus, id, can.ForeignLoad / can.ForeignIds.Count))]
            : [];

    public override void Wake()
    {
        // A device has one mailbox for a message, so frames that cannot get onto the bus do not pile up.
        if (ReadyAt == Clock.Never)
        {
            Transmit(frame);
        }

        WakeAt += (long)(meanInterval * (1 + Spread * (2 * Draw() - 1)));
    }

    /// <summary>From 0 to 1.</summary>
    private double Draw()
    {
        key++;
        return Scramble.Of(key) / (double)ulong.MaxValue;
    }
}
