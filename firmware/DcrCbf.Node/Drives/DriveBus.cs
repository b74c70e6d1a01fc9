namespace DcrCbf.Node;

/// <summary>
/// The traffic of one cycle. It asks one drive at a time and waits for the answer, so that one of the MCP2515's two
/// receive buffers stays free for a heartbeat or the host.
/// </summary>
internal sealed class DriveBus
{
    public readonly Drive[] Drives = new Drive[4];

    private const int DrainLimit = 16;
    private const int PollLimit = 500;

    /// <summary>An answer is usually there within this many polls, and reading the clock costs as much as one.</summary>
    private const int PollsWithoutClock = 3;

    private readonly ICanPort port;
    private readonly IBoard board;
    private readonly HostReceiver host;
    private readonly CanFrame frame = new CanFrame();
    private readonly bool canOpen, holdsTorqueBack;
    private readonly int answerTimeout, heartbeatId;

    /// <summary>The torques to send at the start of the next cycle, or null.</summary>
    private float[] heldBack;

    private int statusTurn;

    public DriveBus(NodeSettings settings, ICanPort port, IBoard board, HostReceiver host)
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
            Drives[i] = canOpen ? new CanOpenDrive(port, settings, i) : new ODriveAxis(port, settings.Axes[i]);
        }
    }

    /// <summary>Takes the frames that have arrived.</summary>
    public void Drain()
    {
        for (int i = 0; i < DrainLimit && port.Receive(frame); i++)
        {
            Dispatch();
        }
    }

    /// <summary>Collects one reading from each drive.</summary>
    public void Exchange()
    {
        Drain();
        Drive[] drives = Drives;
        drives[0].Answered = drives[1].Answered = drives[2].Answered = drives[3].Answered = false;
        if (canOpen)
        {
            port.Send(CanOpen.Sync, 0, 0, 0);
        }

        float[] torque = heldBack;
        heldBack = null;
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
        if (!canOpen)
        {
            return;
        }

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
                else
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

    private void Dispatch()
    {
        CanFrame received = frame;
        if (host.Decode(received))
        {
            return;
        }

        for (int i = 0; i < 4; i++)
        {
            Drive drive = Drives[i];
            if (received.Id == drive.FeedbackId)
            {
                drive.DecodeFeedback(received);
                return;
            }

            if (drive.Decode(received))
            {
                return;
            }
        }
    }
}
