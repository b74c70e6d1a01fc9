using DcrCbf.Physics;

namespace DcrCbf.Simulation.Bus;

/// <summary>A CAN bus with arbitration and frame times, and the clock of a simulation.</summary>
/// <param name="bitTime">In ns; 0 for an ideal bus.</param>
internal sealed class VirtualBus(long bitTime)
{
    private Station[] stations = [];
    private Station? sender;
    private BusFrame onWire;
    private long busyUntil = Clock.Never;

    /// <summary>Sees every frame as it ends.</summary>
    public event Action<BusFrame>? FrameEnded;

    public long Now { get; private set; }

    /// <summary>For how long the bus has carried frames.</summary>
    public long BusyTime { get; private set; }

    /// <summary>In ns.</summary>
    public long BitTime => bitTime;

    public bool IsTimed => bitTime > 0;

    public void Attach(Station station) => stations = [.. stations, station];

    public void RunUntil(long time)
    {
        while (Step(time)) { }
    }

    /// <summary>
    /// Handles the next event up to the limit. With none, it moves on to the limit and returns false.
    /// </summary>
    public bool Step(long limit)
    {
        long readyAt = Clock.Never;
        long wakeAt = Clock.Never;
        Station? sleeper = null;
        foreach (Station station in stations)
        {
            readyAt = Math.Min(readyAt, station.ReadyAt);
            if (station.WakeAt < wakeAt)
            {
                wakeAt = station.WakeAt;
                sleeper = station;
            }
        }

        long wireAt = sender is null ? readyAt : busyUntil;
        long next = Math.Min(wireAt, wakeAt);
        Now = Math.Max(Now, Math.Min(next, limit));
        if (next > Now)
        {
            return false;
        }

        if (wakeAt < wireAt)
        {
            sleeper!.Wake();
            return true;
        }

        if (sender is null)
        {
            Arbitrate();
        }

        if (busyUntil <= Now)
        {
            Deliver();
        }

        return true;
    }

    private void Arbitrate()
    {
        foreach (Station station in stations)
        {
            if (station.ReadyAt > Now)
            {
                continue;
            }

            BusFrame offer = station.Offer();
            if (sender is null || offer.Priority < onWire.Priority)
            {
                sender = station;
                onWire = offer;
            }
        }

        sender!.Won();
        busyUntil = Now + onWire.Bits * bitTime;
        BusyTime += busyUntil - Now;
    }

    private void Deliver()
    {
        Station from = sender!;
        BusFrame frame = onWire;
        sender = null;
        from.Delivered();
        FrameEnded?.Invoke(frame);
        foreach (Station station in stations)
        {
            if (station != from)
            {
                station.Receive(frame);
            }
        }
    }
}
