namespace DcrCbf.Node;

/// <summary>
/// The traffic of one cycle. It asks one drive at a time and waits for the answer, so that one of the MCP2515's two
/// receive buffers stays free for a heartbeat or the host. The four torques go out together and before any request:
/// between two of them the arm is out of balance, and a reading taken then would throw the observer of a light joint.
/// </summary>
public sealed class DriveBus
{
    public readonly Drive[] Drives = new Drive[4];

    /// <summary>Whether a cycle's torques wait for the next exchange. If not, <see cref="Command"/> must send them.</summary>
    public readonly bool HoldsTorqueBack;

    /// <summary>Bit i: joint i needs a closer look at its reading or its drive. Whoever takes that look clears it.</summary>
    public int Unsettled;

    private const int DrainLimit = 16;
    private const int PollLimit = 500;

    /// <summary>An answer is usually there within this many polls, and reading the clock costs as much as one.</summary>
    private const int PollsWithoutClock = 3;

    private readonly ICanPort port;
    private readonly IBoard board;
    private readonly HostReceiver host;
    private readonly CanFrame frame = new CanFrame();
    private readonly bool canOpen;
    private readonly float[] torque;

    /// <summary>Null where the port or the drives do not allow it.</summary>
    private readonly QuickExchange quick;
    private readonly Mcp2515Port chip;
    private readonly bool commandsQuickly;
    private readonly int answerTimeout, heartbeatId;

    /// <summary>The identifier bits that name a node, and their value for each drive.</summary>
    private readonly int nodeBits;

    private readonly int[] nodes = new int[4];

    private int statusTurn;

    public DriveBus(NodeSettings settings, ICanPort port, IBoard board, HostReceiver host, JointReadings readings, float[] torque)
    {
        this.port = port;
        this.board = board;
        this.host = host;
        this.torque = torque;
        canOpen = settings.Protocol == DriveProtocol.CanOpen;

        // A CANopen drive holds a torque back by itself, until the next SYNC.
        HoldsTorqueBack = settings.DelayTorque && !canOpen;
        answerTimeout = settings.AnswerTimeoutMicroseconds;
        heartbeatId = CanOpen.Heartbeat + settings.ControllerNodeId;
        nodeBits = canOpen ? CanOpen.NodeBits : ODriveAxis.NodeBits;
        for (int i = 0; i < 4; i++)
        {
            Drives[i] = canOpen ? new CanOpenDrive(port, settings, i) : new ODriveAxis(port, settings.Axes[i]);
            nodes[i] = Drives[i].FeedbackId & nodeBits;
        }

        chip = settings.AnswerOnSync ? null : port as Mcp2515Port;
        quick = chip == null ? null : new QuickExchange(chip, board, this, readings, torque, answerTimeout);
        commandsQuickly = HoldsTorqueBack && quick != null;
    }

    /// <summary>Takes one frame, if there is one.</summary>
    public bool Listen()
    {
        CanFrame received = frame;
        if (!port.Receive(received))
        {
            return false;
        }

        Dispatch(received);
        return true;
    }

    /// <summary>Hands a frame to the host's receiver, or to the drive that it is from.</summary>
    public void Dispatch(CanFrame received)
    {
        if (host.Decode(received))
        {
            return;
        }

        int[] known = nodes;
        int id = received.Id, node = id & nodeBits, joint = node == known[0] ? 0 : node == known[1] ? 1 : node == known[2] ? 2 : 3;
        if (node != known[joint])
        {
            return;
        }

        Drive drive = Drives[joint];
        if (id != drive.FeedbackId)
        {
            drive.Decode(received);
        }
        else if (received.Length == 8)
        {
            drive.TakeReading(received.Low, received.High);
        }

        if (drive.Fault != FaultCode.None)
        {
            Unsettled |= 1 << joint;
        }
    }

    /// <summary>Checks the port, sends the torques that were held back, and collects one reading from each drive.</summary>
    /// <param name="enabled">Whether all drives are on. The filter then has a prediction, if only that the arm stays at rest.</param>
    public CanHealth Exchange(bool enabled)
    {
        bool commanded = enabled && commandsQuickly && (chip.Idle || chip.Refresh());
        CanHealth health = commanded ? quick.Command() : port.Check();
        if (commanded && health == CanHealth.Quiet)
        {
            int next = quick.Ask(0, true);
            if (next < 4)
            {
                AskEnabled(next);
            }

            return health;
        }

        // No frame that has arrived already may pass for an answer.
        for (int i = 0; health != CanHealth.Quiet && i < DrainLimit && Listen(); i++)
        {
        }

        if (health >= CanHealth.BusOff)
        {
            ForgetAnswers();
            return health;
        }

        if (canOpen)
        {
            port.Send(CanOpen.Sync, 0, 0, 0);
        }
        else if (enabled && HoldsTorqueBack && !commanded)
        {
            Command();
        }

        if (enabled && quick != null)
        {
            AskEnabled(0);
        }
        else
        {
            AskInTurn();
        }

        return health;
    }

    /// <summary>Sends the torques to the drives that are on.</summary>
    public void Command()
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

    /// <summary>Takes frames until the drive has answered, or its time is up.</summary>
    public void Await(Drive drive, bool status)
    {
        ICanPort can = port;
        CanFrame received = frame;
        int start = 0;
        for (int poll = 0; poll < PollLimit && !(status ? drive.StatusAnswered : drive.Answered); poll++)
        {
            if (can.Receive(received))
            {
                Dispatch(received);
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

    private void ForgetAnswers()
    {
        Drive[] drives = Drives;
        drives[0].Answered = drives[1].Answered = drives[2].Answered = drives[3].Answered = false;
        Unsettled = 15;
    }

    /// <summary>From this joint on, in the quick way whenever the chip is idle.</summary>
    private void AskEnabled(int joint)
    {
        while (joint < 4)
        {
            if (chip.Idle || chip.Refresh())
            {
                joint = quick.Ask(joint, false);
            }
            else
            {
                Drives[joint].Answered = false;
                Unsettled |= 1 << joint;
                Ask(Drives[joint++]);
            }
        }
    }

    private void Ask(Drive drive)
    {
        if (drive.Request())
        {
            Await(drive, false);
        }
    }

    private void AskInTurn()
    {
        ForgetAnswers();
        for (int i = 0; i < 4; i++)
        {
            Ask(Drives[i]);
        }
    }
}
