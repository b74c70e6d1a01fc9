using DcrCbf.Physics;
using DcrCbf.Simulation.Bus;

namespace DcrCbf.Tests.Native;

/// <summary>As esp_idf.c numbers them.</summary>
internal enum EspError
{
    Ok,
    InvalidState,
    Timeout,
    InvalidArgument,
}

/// <summary>The ESP32's CAN controller behind ESP-IDF 5.5's driver, as components/driver/twai/twai.c has it.</summary>
internal sealed class VirtualTwai(VirtualBus bus, int bitrate) : Station(bus)
{
    private const int RecoveryBits = 128 * 11;
    private const int ErrorPassive = 128;

    /// <summary>The first is in the controller's own buffer, and the others in the driver's queue.</summary>
    private readonly List<BusFrame> outgoing = [];

    private readonly Queue<BusFrame> incoming = [];
    private State? state;
    private (int Transmit, int Receive) room;
    private long stuckSince;
    private int missed;
    private bool unplugged;
    private bool shorted;

    private enum State
    {
        Stopped,
        Running,
        BusOff,
        Recovering,
    }

    /// <summary>The longest that a frame has waited to go out, in ns.</summary>
    public long LongestWait { get; private set; }

    private int TransmitErrors =>
        unplugged && outgoing.Count > 0 ? (int)Math.Min(ErrorPassive, 8 * ((Bus.Now - stuckSince) / Time(135))) : 0;

    public void Fail(bool busOff, bool cablePulled)
    {
        (shorted, unplugged) = (busOff, cablePulled);
        stuckSince = outgoing.Count > 0 ? stuckSince : Bus.Now;
        Update();
    }

    public void LoseAFrame() => missed++;

    /// <summary>The results of one of the driver's functions; the first is its error.</summary>
    public int[] Call(string name, int[] a)
    {
        int[] results = (name, state) switch
        {
            ("install", null) when a[0] == bitrate => Install(a[1], a[2]),
            (_, null) => [(int)EspError.InvalidArgument],
            ("start", State.Stopped) => Enter(State.Running),
            ("stop", State.Running) => Enter(State.Stopped),
            ("recover", State.BusOff) => Enter(State.Recovering),
            ("clear", _) => Clear(),
            ("transmit", State.Running) => Queue(
                new BusFrame(a[0], a[1], BusFrame.Of(0, a[2] != 0 ? 0 : a[1], a[4], a[5]).Data, a[2] != 0, a[3] != 0)
            ),
            ("receive", _) => incoming.TryDequeue(out BusFrame frame)
                ? [0, frame.Id, frame.Length, frame.Remote ? 1 : 0, frame.Extended ? 1 : 0, frame.Low, frame.High]
                : [(int)EspError.Timeout],
            ("status", _) =>
            [
                0,
                (int)state,
                outgoing.Count,
                incoming.Count,
                TransmitErrors,
                missed,
                TransmitErrors / 8,
            ],
            _ => [(int)EspError.InvalidState],
        };
        Update();
        return results;
    }

    public override BusFrame Offer() => outgoing[0];

    public override void Won() => ReadyAt = Clock.Never;

    public override void Delivered()
    {
        LongestWait = Math.Max(LongestWait, Bus.Now - stuckSince);
        stuckSince = Bus.Now;
        outgoing.RemoveRange(0, Math.Min(1, outgoing.Count));
        Update();
    }

    public override void Receive(in BusFrame frame)
    {
        if (state != State.Running || unplugged)
        {
            return;
        }

        if (incoming.Count < room.Receive)
        {
            incoming.Enqueue(frame);
        }
        else
        {
            missed++;
        }
    }

    /// <summary>A recovery ends in the stopped state, once the bus has been idle for long enough.</summary>
    public override void Wake()
    {
        WakeAt = shorted ? Bus.Now + Time(RecoveryBits) : Clock.Never;
        state = shorted ? state : State.Stopped;
    }

    private long Time(int bits) => bits * Clock.Second / bitrate;

    private void Update()
    {
        state = shorted && state == State.Running && outgoing.Count > 0 ? State.BusOff : state;
        ReadyAt = state == State.Running && !unplugged && outgoing.Count > 0 ? Bus.Now : Clock.Never;
    }

    private int[] Install(int transmitQueue, int receiveQueue)
    {
        room = (transmitQueue + 1, receiveQueue);
        return Enter(State.Stopped);
    }

    private int[] Enter(State next)
    {
        state = next;
        outgoing.Clear();
        WakeAt = next == State.Recovering ? Bus.Now + Time(RecoveryBits) : Clock.Never;
        if (next == State.Running)
        {
            incoming.Clear();
        }

        return [];
    }

    /// <summary>The frame in the controller's own buffer stays.</summary>
    private int[] Clear()
    {
        int kept = Math.Min(1, outgoing.Count);
        outgoing.RemoveRange(kept, outgoing.Count - kept);
        return [];
    }

    private int[] Queue(BusFrame frame)
    {
        if (outgoing.Count == room.Transmit)
        {
            return [(int)EspError.Timeout];
        }

        stuckSince = outgoing.Count == 0 ? Bus.Now : stuckSince;
        outgoing.Add(frame);
        return [];
    }
}
