namespace DcrCbf.Node;

/// <summary>
/// The traffic of one cycle. It asks one drive at a time and waits for the answer, so that one of the MCP2515's two
/// receive buffers stays free for a heartbeat or the host. The four torques go out together and before any request:
/// between two of them the arm is out of balance, and a reading taken then would throw the observer of a light joint.
/// </summary>
internal sealed class DriveBus
{
    public readonly Drive[] Drives = new Drive[4];

    /// <summary>Bit i: after the last exchange, joint i needs a closer look at its reading or its drive.</summary>
    public int Unsettled;

    private const int DrainLimit = 16;
    private const int PollLimit = 500;

    /// <summary>An answer is usually there within this many polls, and reading the clock costs as much as one.</summary>
    private const int PollsWithoutClock = 3;

    private readonly ICanPort port;
    private readonly IBoard board;
    private readonly HostReceiver host;
    private readonly CanFrame frame = new CanFrame();
    private readonly bool canOpen, holdsTorqueBack;

    /// <summary>Null where the port or the drives do not allow it.</summary>
    private readonly QuickExchange quick;
    private readonly int answerTimeout, heartbeatId;

    /// <summary>The torques to send at the start of the next cycle, or null.</summary>
    private float[] heldBack;

    /// <summary>Bit i: drive i has reported a fault since the last exchange.</summary>
    private int alarms;

    private int statusTurn;

    public DriveBus(NodeSettings settings, ICanPort port, IBoard board, HostReceiver host, ReadingMonitor[] monitors)
    {
        this.port = port;
        this.board = board;
        this.host = host;
        canOpen = settings.Protocol == DriveProtocol.CanOpen;

        // A CANopen drive holds a torque back by itself, until the next SYNC.
        holdsTorqueBack = settings.DelayTorque && !canOpen;
        answerTimeout = settings.AnswerTimeoutMicroseconds;
        heartbeatId = CanOpen.Heartbeat + settings.ControllerNodeId;
        for (int i = 0; i < 4; i++)
        {
            Drives[i] = canOpen ? new CanOpenDrive(port, monitors[i], settings, i) : new ODriveAxis(port, monitors[i], settings.Axes[i]);
        }

        quick = port is Mcp2515Port chip && !settings.AnswerOnSync ? new QuickExchange(chip, board, Drives, answerTimeout) : null;
    }

    /// <summary>Takes one frame, if there is one.</summary>
    public bool Listen()
    {
        CanFrame received = frame;
        if (!port.Receive(received))
        {
            return false;
        }

        if (!host.Decode(received))
        {
            Dispatch();
        }

        return true;
    }

    /// <summary>Takes the frames that have arrived, so that none of them passes for an answer.</summary>
    public void Drain()
    {
        for (int i = 0; i < DrainLimit && Listen(); i++)
        {
        }
    }

    /// <summary>Collects one reading from each drive.</summary>
    /// <param name="enabled">Whether all drives are on.</param>
    /// <param name="controlling">Whether the filter runs too, so that the monitors have a prediction.</param>
    public void Exchange(bool enabled, bool controlling)
    {
        Drive[] drives = Drives;
        float[] torque = heldBack;
        heldBack = null;
        if (canOpen)
        {
            port.Send(CanOpen.Sync, 0, 0, 0);
        }

        QuickExchange way = enabled ? quick : null;
        bool loaded = torque != null && way != null && way.Load(torque);
        if (torque != null && !loaded)
        {
            Send(torque);
        }

        if (way != null)
        {
            int unsettled = 0;
            for (int joint = way.Ask(0, loaded, controlling); joint < 4; joint = way.Ask(joint + 1, false, controlling))
            {
                unsettled |= 1 << joint;
                if (!way.TimedOut(joint))
                {
                    Await(drives[joint], false);
                }
            }

            Unsettled = unsettled | alarms;
        }
        else
        {
            drives[0].Answered = drives[1].Answered = drives[2].Answered = drives[3].Answered = false;
            for (int i = 0; i < 4; i++)
            {
                if (drives[i].Request())
                {
                    Await(drives[i], false);
                }
            }

            Unsettled = 15;
        }

        alarms = 0;
    }

    /// <summary>Sends torques to the drives that are on, now or at the start of the next cycle.</summary>
    public void Command(float[] torque)
    {
        if (holdsTorqueBack)
        {
            heldBack = torque;
        }
        else
        {
            Send(torque);
        }
    }

    /// <summary>CANopen, every other cycle: our heartbeat, and the status word of one drive in turn.</summary>
    public void Maintain()
    {
        Drive drive = Drives[statusTurn++ & 3];
        drive.StatusAnswered = false;
        bool due = drive.RequestStatus();
        port.Send(heartbeatId, 1, CanOpen.Operational, 0);
        if (due)
        {
            Await(drive, true);
        }
    }

    public void StopAll()
    {
        heldBack = null;

        // All are marked before any frame goes out, so that a port that throws leaves none to be polled as if it were on.
        for (int i = 0; i < 4; i++)
        {
            Drive drive = Drives[i];
            drive.Phase = drive.Phase == DrivePhase.Enabling || drive.Phase == DrivePhase.On ? DrivePhase.Stopping : drive.Phase;
        }

        for (int i = 0; i < 4; i++)
        {
            if (Drives[i].Phase == DrivePhase.Stopping)
            {
                Drives[i].SendStop();
            }
        }

        if (canOpen)
        {
            // The control words wait for a SYNC.
            port.Send(CanOpen.Sync, 0, 0, 0);
        }
    }

    /// <summary>The first joint whose drive is not in this phase, or −1.</summary>
    public int FirstNotIn(DrivePhase phase)
    {
        for (int i = 0; i < 4; i++)
        {
            if (Drives[i].Phase != phase)
            {
                return i;
            }
        }

        return -1;
    }

    private void Send(float[] torque)
    {
        for (int i = 0; i < 4; i++)
        {
            Drive drive = Drives[i];
            if (drive.Phase == DrivePhase.On)
            {
                port.Send(drive.CommandId, 4, drive.Encode(torque[i]), 0);
            }
        }
    }

    private void Await(Drive drive, bool status)
    {
        ICanPort can = port;
        CanFrame received = frame;
        int start = 0;
        for (int poll = 0; poll < PollLimit && !(status ? drive.StatusAnswered : drive.Answered); poll++)
        {
            if (can.Receive(received))
            {
                if (received.Id == drive.FeedbackId)
                {
                    TakeReading(drive);
                }
                else if (!host.Decode(received))
                {
                    Dispatch();
                }
            }

            if (poll == PollsWithoutClock)
            {
                start = board.Microseconds();
            }
            else if (poll > PollsWithoutClock && board.Microseconds() - start > answerTimeout)
            {
                return;
            }
        }
    }

    private void TakeReading(Drive drive)
    {
        if (frame.Length == 8)
        {
            drive.TakeReading(frame.Low, frame.High, false);
        }
    }

    /// <summary>Hands the frame to the drive that it is from.</summary>
    private void Dispatch()
    {
        CanFrame received = frame;
        for (int i = 0; i < 4; i++)
        {
            Drive drive = Drives[i];
            if (received.Id == drive.FeedbackId)
            {
                TakeReading(drive);
            }
            else if (!drive.Decode(received))
            {
                continue;
            }

            alarms |= drive.Fault != FaultCode.None ? 1 << i : 0;
            return;
        }
    }
}
