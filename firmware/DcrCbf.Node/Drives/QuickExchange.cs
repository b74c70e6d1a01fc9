using DcrCbf.Control;
using static DcrCbf.Node.Mcp2515;

namespace DcrCbf.Node;

/// <summary>
/// The usual cycle's traffic with four enabled drives through an MCP2515, at a fraction of the general way's cost.
/// It leaves anything unusual to <see cref="Mcp2515Port"/> and <see cref="DriveBus"/>.
/// </summary>
/// <remarks>An ODrive's floats are scaled in the loops, because a call into the drive would cost more than that.</remarks>
public sealed unsafe class QuickExchange
{
    private const int PollLimit = 500;
    private const int OneBits = 0x3F800000;

    private readonly Mcp2515Port port;
    private readonly IBoard board;
    private readonly DriveBus bus;
    private readonly SpiWrite spiWrite;
    private readonly SpiTransfer spiTransfer;
    private readonly DriveQuery[] queries = new DriveQuery[4];
    private readonly float[] position, velocity, torques;
    private readonly int timeout;

    /// <summary>Whether the drives are ODrives, and none turns a continuous joint.</summary>
    private readonly bool onlyScaled = true;

    // The chip sends its highest buffer first, so a command in buffer 2 goes out before the request in buffer 1.
    private readonly ushort[] sendRequest = { RequestToSend | 2 }, sendBoth = { RequestToSend | 6 };
    private readonly ushort[] readStatus, status = new ushort[1], readAnswer, reply;

    /// <summary>Whether <see cref="Wait"/> has used up the answer's time.</summary>
    private bool overdue;

    public QuickExchange(Mcp2515Port port, IBoard board, DriveBus bus, JointReadings readings, float[] torque, int answerTimeout)
    {
        this.port = port;
        this.board = board;
        this.bus = bus;
        spiWrite = port.Spi.Write;
        spiTransfer = port.Spi.Transfer;
        readStatus = port.StatusRequest;
        readAnswer = port.FirstFrameRequest;
        reply = port.Reply;
        position = readings.Position;
        velocity = readings.Velocity;
        torques = torque;
        timeout = answerTimeout;
        for (int i = 0; i < 4; i++)
        {
            // The first three joints' commands fill the three buffers, and the fourth's follows in buffer 2.
            queries[i] = new DriveQuery(bus.Drives[i], readings.Monitors[i], 2 - i % 3);
            onlyScaled &= bus.Drives[i] is ODriveAxis axis && axis.WindowTurns == 0f;
        }
    }

    /// <summary>
    /// With an idle port: sends three torques, and checks the chip while they go out. If it is then
    /// <see cref="CanHealth.Quiet"/>, the fourth is loaded to go out with the first request; else it is sent by itself.
    /// </summary>
    public CanHealth Command()
    {
        DriveQuery query;
        ushort[] words;
        int i = 0, data;
        DriveQuery[] all = queries;
        float[] torque = torques;
        bool scaled = onlyScaled;
        SpiWrite write = spiWrite;
        while (true)
        {
            query = all[i];
            if (!scaled)
            {
                data = query.Drive.Encode(torque[i]);
            }
            else
            {
                float motor = torque[i] / query.GearRatio;
                data = *(int*)&motor;
            }

            (words = query.Command)[3] = (ushort)data;
            words[4] = (ushort)(data >> 16);
            if (++i == 4)
            {
                break;
            }

            write(words);
        }

        CanHealth health = port.SendLoaded();
        if (health == CanHealth.Quiet)
        {
            write(words);
        }
        else
        {
            port.Send(query.Drive.CommandId, 4, data, 0);
        }

        return health;
    }

    /// <summary>
    /// With an idle port: asks the drives in turn from this joint on, and passes on the readings that are plainly good.
    /// Any other joint becomes unsettled. Returns the next joint to ask once the port is no longer idle, or 4.
    /// </summary>
    /// <param name="joint">The first to ask.</param>
    /// <param name="behindCommand">Whether <see cref="Command"/> has left the fourth torque in its buffer.</param>
    public int Ask(int joint, bool behindCommand)
    {
        DriveQuery query;
        ReadingMonitor monitor;
        float q, v, x;
        ushort[] answer = reply, flags = status, askFlags = readStatus, askAnswer = readAnswer, alone = sendRequest, send = behindCommand ? sendBoth : alone;
        float[] positions = position, velocities = velocity;
        DriveQuery[] all = queries;
        SpiWrite write = spiWrite;
        SpiTransfer transfer = spiTransfer;
        bool scaled = onlyScaled;
        int low, high, surprise;
        do
        {
            // 1. Ask, and see that the frame which comes is the answer.
            write((query = all[joint]).Request);
            write(send);
            send = alone;
            transfer(askFlags, flags);
            if ((flags[0] & BusyBits) != OnlyFirstBuffer && !Wait())
            {
                return HandOver(joint, false);
            }

            transfer(askAnswer, answer);
            if ((answer[0] & 0xFF00 | answer[1] & 0xF8 | (answer[2] & 0x0F00) << 8) != query.AnswerHeader)
            {
                return HandOver(joint, true);
            }

            // 2. Decode it.
            low = answer[3] | answer[4] << 16;
            high = answer[5] | answer[6] << 16;
            if (!scaled)
            {
                Drive drive = query.Drive;
                if (!drive.TakeReading(low, high))
                {
                    bus.Unsettled |= 1 << joint;
                    continue;
                }

                q = drive.Position;
                v = drive.Velocity;
            }
            else
            {
                q = *(float*)&low;
                v = *(float*)&high;
                q = q * (x = query.JointPerTurn) + query.Offset;
                v *= x;
            }

            // 3. Pass it on if it is near the prediction, in range and alive. By its bits, a surprise that is not finite is large.
            Prediction expected = (monitor = query.Monitor).Expected;
            float squared = (x = q - expected.Position) * x * monitor.PositionWeight + (x = v - expected.Velocity) * x * monitor.VelocityWeight;
            surprise = *(int*)&squared;
            if (surprise >= 0 && surprise < OneBits && q > monitor.Lowest && q < monitor.Highest)
            {
                positions[joint] = q;
                velocities[joint] = v;
                if (q != monitor.LastPosition)
                {
                    monitor.LastPosition = q;
                    monitor.Repeated = false;
                    continue;
                }

                if (!monitor.IsFrozen(v, x))
                {
                    continue;
                }
            }

            bus.Unsettled |= 1 << joint;
            if (scaled)
            {
                query.Drive.TakeReading(low, high);
            }
        }
        while (++joint < 4);
        return joint;
    }

    /// <summary>Leaves the wait for a joint's answer to the general way, and returns the next joint.</summary>
    private int HandOver(int joint, bool frameRead)
    {
        Drive drive = queries[joint].Drive;
        drive.Answered = false;
        bus.Unsettled |= 1 << joint;
        port.Resume(frameRead);
        if (!overdue)
        {
            bus.Await(drive, false);
        }

        overdue = false;
        return joint + 1;
    }

    /// <summary>Polls until a frame has come, or the answer is overdue. True if all else is quiet then.</summary>
    private bool Wait()
    {
        ushort[] flags = status;
        int start = board.Microseconds();
        for (int poll = 1; poll < PollLimit && (flags[0] & ReceivedBits << 8) == 0; poll++)
        {
            if ((poll & 3) == 0 && (overdue = board.Microseconds() - start > timeout))
            {
                break;
            }

            spiTransfer(readStatus, flags);
        }

        return (flags[0] & BusyBits) == OnlyFirstBuffer;
    }
}
