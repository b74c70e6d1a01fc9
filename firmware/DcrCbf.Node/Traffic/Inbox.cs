using System.Runtime.CompilerServices;
using DcrCbf.Node.Can;
using DcrCbf.Node.Drives;
using DcrCbf.Node.Hardware;
using DcrCbf.Node.Host;
using DcrCbf.Node.Sensors;
using DcrCbf.Node.Settings;

namespace DcrCbf.Node.Traffic;

/// <summary>
/// Takes frames from the port, and hands each to the host's receiver or to the sensor or drive that it is from.
/// </summary>
internal sealed class Inbox
{
    private const int DrainLimit = 16;
    private const int PollLimit = 500;

    /// <summary>
    /// An answer is usually there within this many polls, and reading the clock costs as much as one.
    /// </summary>
    private const int PollsWithoutClock = 3;

    private readonly Protocol protocol;
    private readonly ICanPort port;
    private readonly IBoard board;
    private readonly HostReceiver host;
    private readonly Drive[] drives;
    private readonly CanFrame frame = new CanFrame();
    private readonly int nodeBits;
    private readonly int timeoutMicroseconds;
    private int waitingSince;

    /// <summary>The worst that the port has said of itself when an answer was overdue.</summary>
    private CanHealth overdueHealth;

    public Inbox(
        NodeSettings settings,
        Protocol protocol,
        Drive[] drives,
        ICanPort port,
        IBoard board,
        HostReceiver host
    )
    {
        this.protocol = protocol;
        this.port = port;
        this.board = board;
        this.host = host;
        this.drives = drives;
        nodeBits = protocol.NodeBits | CanFrame.Extended;
        timeoutMicroseconds = settings.AnswerTimeoutMicroseconds;
    }

    /// <summary>The frames that the port must let through.</summary>
    public static AcceptanceFilter Wanted(NodeSettings settings, Protocol protocol) =>
        protocol.Wanted(settings.HostBaseId, HostProtocol.CommandIdBits);

    /// <summary>Takes one frame, if there is one.</summary>
    public bool TakeOne()
    {
        if (!port.Receive(frame))
        {
            return false;
        }

        Deliver();
        return true;
    }

    public void Drain()
    {
        for (int taken = 0; taken < DrainLimit; taken++)
        {
            if (!TakeOne())
            {
                return;
            }
        }
    }

    /// <summary>Takes frames until the drive has answered, or its time is up.</summary>
    public void AwaitAnswer(Drive drive)
    {
        for (int poll = 0; !drive.Answered && MayPoll(poll); poll++)
        {
            if (!port.Receive(frame))
            {
                continue;
            }

            if (drive.IsReading(frame))
            {
                drive.TakeReading(frame.Low, frame.High);
            }
            else
            {
                Deliver();
            }
        }
    }

    /// <summary>Takes frames until a sensor that samples on the SYNC has answered it, or its time is up.</summary>
    public void AwaitSample(AngleSensor sensor)
    {
        for (int poll = 0; sensor.IsAwaited && MayPoll(poll); poll++)
        {
            TakeOne();
        }
    }

    /// <summary>Takes frames until the drive has told its state, or its time is up.</summary>
    public void AwaitStatus(Drive drive)
    {
        for (int poll = 0; !drive.StatusAnswered && MayPoll(poll); poll++)
        {
            TakeOne();
        }
    }

    /// <summary>The worse of this health and of what the waits since the last call have found.</summary>
    public CanHealth TakeHealth(CanHealth health)
    {
        CanHealth found = overdueHealth;
        overdueHealth = CanHealth.Quiet;
        return found > health ? found : health;
    }

    private bool MayPoll(int poll) => poll <= PollsWithoutClock || HasTimeLeft(poll);

    [MethodImpl(MethodImplOptions.NoInlining)]
    private bool HasTimeLeft(int poll)
    {
        if (overdueHealth >= CanHealth.BusOff)
        {
            return false;
        }

        int now = board.Microseconds();
        if (poll == PollsWithoutClock + 1)
        {
            waitingSince = now;
        }

        if (poll < PollLimit && now - waitingSince <= timeoutMicroseconds)
        {
            return true;
        }

        // If the bus is to blame, it is named in this cycle, and no other drive is waited for.
        overdueHealth = TakeHealth(port.Check());
        return false;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Deliver()
    {
        if (host.Owns(frame))
        {
            host.Take(frame);
            return;
        }

        if (DeliverToSensors())
        {
            return;
        }

        protocol.Overhear(frame);
        int node = frame.Id & nodeBits;
        foreach (Drive drive in drives)
        {
            if (node == (drive.FeedbackId & nodeBits) && drive.Sent(frame))
            {
                DeliverTo(drive);
                return;
            }
        }
    }

    /// <summary>One frame may carry the signals of several.</summary>
    private bool DeliverToSensors()
    {
        bool taken = false;
        foreach (AngleSensor sensor in protocol.Sensors)
        {
            if (sensor.Sent(frame))
            {
                sensor.Take(frame);
                taken = true;
            }
        }

        return taken;
    }

    private void DeliverTo(Drive drive)
    {
        if (drive.IsReading(frame))
        {
            drive.TakeReading(frame.Low, frame.High);
        }
        else
        {
            drive.TakeMessage(frame);
        }
    }
}
