namespace DcrCbf.Node;

/// <summary>
/// The traffic of one cycle. It asks one drive at a time and waits for the answer, so that one of the MCP2515's two
/// receive buffers stays free for a heartbeat or the host.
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
    private readonly float[] none = new float[4];
    private readonly bool canOpen, holdsTorqueBack, quick;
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
            Drives[i] = canOpen ? new CanOpenDrive(port, monitors[i], settings, i) : new ODriveAxis(port, monitors[i], settings, settings.Axes[i]);
        }

        quick = Drives[0].Query != null;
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
    /// <param name="controlling">Whether the filter runs, and so all drives are on.</param>
    public void Exchange(bool controlling)
    {
        Drive[] drives = Drives;
        float[] torque = heldBack;
        heldBack = null;
        if (canOpen)
        {
            port.Send(CanOpen.Sync, 0, 0, 0);
        }

        if (controlling && quick)
        {
            bool due = torque != null;
            torque ??= none;
            Unsettled = (drives[0].Poll(due, torque[0]) ? 0 : Recover(0)) | (drives[1].Poll(due, torque[1]) ? 0 : Recover(1))
                | (drives[2].Poll(due, torque[2]) ? 0 : Recover(2)) | (drives[3].Poll(due, torque[3]) ? 0 : Recover(3)) | alarms;
            alarms = 0;
            return;
        }

        drives[0].Answered = drives[1].Answered = drives[2].Answered = drives[3].Answered = false;
        for (int i = 0; i < 4; i++)
        {
            Drive drive = drives[i];
            if (drive.Request())
            {
                if (torque != null && drive.Phase == DrivePhase.On)
                {
                    drive.SendTorque(torque[i]);
                }

                Await(drive, false);
            }
        }

        Unsettled = 15;
        alarms = 0;
    }

    /// <summary>Sends torques to the drives that are on, now or at the start of the next cycle.</summary>
    public void Command(float[] torque)
    {
        if (holdsTorqueBack)
        {
            heldBack = torque;
            return;
        }

        for (int i = 0; i < 4; i++)
        {
            Drive drive = Drives[i];
            if (drive.Phase == DrivePhase.On)
            {
                drive.SendTorque(torque[i]);
            }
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

    /// <summary>Goes on waiting if the quick way brought no answer, and returns the joint's bit.</summary>
    private int Recover(int joint)
    {
        Drive drive = Drives[joint];
        if (!drive.Query.TimedOut)
        {
            Await(drive, false);
        }

        drive.Query.TimedOut = false;
        return 1 << joint;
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
                    drive.DecodeFeedback(received);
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

    /// <summary>Hands the frame to the drive that it is from.</summary>
    private void Dispatch()
    {
        CanFrame received = frame;
        for (int i = 0; i < 4; i++)
        {
            Drive drive = Drives[i];
            if (received.Id == drive.FeedbackId)
            {
                drive.DecodeFeedback(received);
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
