using static DcrCbf.Node.Mcp2515;

namespace DcrCbf.Node;

/// <summary>The MCP2515 as a CAN port. Sending takes two transfers and receiving one, plus a status read that serves both.</summary>
public sealed class Mcp2515Port : ICanPort
{
    public readonly SpiBus Spi;

    /// <summary>The last receive buffer that was read.</summary>
    public readonly ushort[] Reply = new ushort[7];

    /// <summary>The words that read the status, and the frame in receive buffer 0.</summary>
    public readonly ushort[] StatusRequest = { ReadStatus }, FirstFrameRequest = new ushort[7];

    /// <summary>Whether no frame is known to wait in either direction, so that a query may use the chip's buffers.</summary>
    public bool Idle;

    /// <summary>Beside the two buffers' bits: a frame waits in <see cref="Reply"/>.</summary>
    private const int LeftOver = 4;

    /// <summary>In CANINTF and EFLG.</summary>
    private const int Noteworthy = ReceivedBits | (BusOffBit | OverflowBits) << 8;

    private const int PollLimit = 1000;

    private readonly SpiWrite write;
    private readonly SpiTransfer transfer;
    private readonly IBoard board;
    private readonly Mcp2515Setup setup;
    private readonly int transmitTimeout;

    // CANINTF, EFLG, CANSTAT, CANCTRL and TXB0CTRL lie side by side.
    private readonly ushort[] readHealth = { Read | InterruptFlags << 8, 0, 0, 0 }, health = new ushort[4];
    private readonly ushort[] status = new ushort[1];
    private readonly ushort[] sendAll = { RequestToSend | 7 };
    private readonly ushort[] readSecond = new ushort[7];
    private readonly ushort[] out1 = new ushort[1], out2 = new ushort[2], out3 = new ushort[3], out5 = new ushort[5], out7 = new ushort[7];

    private bool open;
    private bool stalled = true;

    /// <summary>The chip sends its highest buffer first, so filling them downward keeps frames in order.</summary>
    private int freeBuffers;

    private int received;

    public Mcp2515Port(SpiBus spi, IBoard board, Mcp2515Setup setup)
    {
        Spi = spi;
        this.board = board;
        this.setup = setup;
        write = spi.Write;
        transfer = spi.Transfer;
        FirstFrameRequest[0] = ReadReceiveBuffer;
        readSecond[0] = ReadReceiveBuffer + 4;

        // Our three frames, and five more that may win the bus from them, at 135 bits each.
        transmitTimeout = 8 * 135 * 1000 / (setup.Bitrate / 1000);
    }

    /// <summary>Whether the chip runs, and only its status can tell of the next frame.</summary>
    public bool KnowsOfNoFrame => !stalled && received == 0;

    /// <summary>Fills in the first words of a load: instruction and SIDH; SIDL and EID8; EID0 and DLC.</summary>
    public static ushort[] Address(ushort[] words, int buffer, int id, int length)
    {
        words[0] = (ushort)(LoadTransmitBuffer + buffer + buffer | (id & 0x7F8) << 5);
        words[1] = (ushort)((id & 7) << 5);
        words[2] = (ushort)(length << 8);
        return words;
    }

    /// <summary>Sends the three buffers that queries have loaded, and checks the chip. Quiet only once they have gone.</summary>
    public CanHealth SendLoaded()
    {
        ushort[] reply;
        write(sendAll);
        transfer(readHealth, reply = health);

        // Buffer 0 goes last.
        if ((reply[1] & Noteworthy | reply[2] >> 8 ^ Running | reply[3] & TransmitRequest) == 0)
        {
            return CanHealth.Quiet;
        }

        freeBuffers = 0;
        CanHealth found = Judge();
        Idle = found == CanHealth.Quiet && AwaitTransmissions();
        return found == CanHealth.Quiet && !Idle ? CanHealth.Good : found;
    }

    public CanHealth Check()
    {
        if (!open)
        {
            stalled = !(open = Open());
            return open ? CanHealth.Good : CanHealth.Missing;
        }

        transfer(readHealth, health);
        return Judge();
    }

    public void Send(int id, int length, int low, int high)
    {
        int buffer = freeBuffers - 1;
        if (buffer < 0)
        {
            if (!AwaitTransmissions())
            {
                return;
            }

            buffer = 2;
        }

        freeBuffers = buffer;
        Idle = false;
        ushort[] words;
        if (length == 0 || id >= CanFrame.Remote)
        {
            words = out3;
            length |= id >> 5 & RemoteBit;
        }
        else
        {
            if (length > 4)
            {
                words = out7;
                words[5] = (ushort)high;
                words[6] = (ushort)(high >> 16);
            }
            else
            {
                words = out5;
            }

            words[3] = (ushort)low;
            words[4] = (ushort)(low >> 16);
        }

        write(Address(words, buffer, id, length));
        words = out1;
        words[0] = (ushort)(RequestToSend | 1 << buffer);
        write(words);
    }

    public bool Receive(CanFrame frame)
    {
        int full = received;
        if (full == 0 && (!open || (full = ReadFlags()) == 0))
        {
            return false;
        }

        // Buffer 0 fills first and rolls over into buffer 1. Reading a buffer frees it.
        if (full != LeftOver)
        {
            transfer((full & 1) != 0 ? FirstFrameRequest : readSecond, Reply);
        }

        Idle = (received = full & (full - 1)) == 0 && freeBuffers == 3;
        return Unpack(frame);
    }

    /// <summary>Reads the frame in <see cref="Reply"/>. False for an extended one.</summary>
    public bool Unpack(CanFrame frame)
    {
        ushort[] reply = Reply;
        int word, length;

        // SIDL has the remote flag in bit 4 and the extended flag, which the filters never pass, in bit 3.
        frame.Id = reply[0] >> 5 & 0x7F8 | (word = reply[1]) >> 5 & 7 | (word & 0x10) << 7;
        frame.Length = ((length = reply[2] >> 8) & 8) != 0 ? 8 : length & 7;
        frame.Low = reply[3] | reply[4] << 16;
        frame.High = reply[5] | reply[6] << 16;
        return (word & 0x08) == 0;
    }

    /// <summary>Looks at the chip again, and returns <see cref="Idle"/>.</summary>
    public bool Refresh() => Idle = KnowsOfNoFrame && ReadFlags() == 0 && freeBuffers == 3;

    /// <summary>Takes note that all frames have gone, and that no other waits than one that the caller is about to read.</summary>
    public void Settle()
    {
        Idle = true;
        freeBuffers = 3;
    }

    /// <summary>Takes over from a query that has sent its frames, and may have read one that is not its answer.</summary>
    public void Resume(bool leftOver)
    {
        Idle = false;
        freeBuffers = 0;
        received = leftOver ? LeftOver : 0;
    }

    /// <summary>Acts on the registers that were last read into <see cref="health"/>.</summary>
    private CanHealth Judge()
    {
        ushort[] reply = health;
        int flags = reply[1];
        if (reply[2] >> 8 != Running)
        {
            Idle = open = false;
            stalled = true;
            received = freeBuffers = 0;
            return CanHealth.Missing;
        }

        stalled = false;
        if ((flags & Noteworthy) == 0)
        {
            return CanHealth.Quiet;
        }

        if ((flags & BusOffBit << 8) != 0)
        {
            // The chip rejoins the bus by itself. It must not bring old torques along.
            Stall();
            return CanHealth.BusOff;
        }

        if ((flags & OverflowBits << 8) != 0)
        {
            Modify(ErrorFlags, OverflowBits, 0);
            return CanHealth.Overflow;
        }

        return CanHealth.Good;
    }

    private int ReadFlags()
    {
        ushort[] reply = status;
        transfer(StatusRequest, reply);
        int flags = reply[0] >> 8;
        if ((flags & TransmitPendingBits) == 0)
        {
            freeBuffers = 3;
        }

        return flags & ReceivedBits;
    }

    private bool AwaitTransmissions()
    {
        int start = 0;
        for (int poll = 0; poll < PollLimit && !stalled; poll++)
        {
            ReadFlags();
            if (freeBuffers > 0)
            {
                return true;
            }

            if (poll == 0)
            {
                start = board.Microseconds();
            }
            else if (board.Microseconds() - start > transmitTimeout)
            {
                break;
            }
        }

        if (!stalled)
        {
            // Give up for this cycle, so that a dead bus costs one timeout and not one for each frame.
            Stall();
        }

        return false;
    }

    private void Stall()
    {
        for (int buffer = 0; buffer < 3; buffer++)
        {
            Modify(Transmit0Control + 16 * buffer, TransmitRequest, 0);
        }

        stalled = true;
        Idle = false;
        freeBuffers = 0;
    }

    private bool Open()
    {
        out1[0] = Reset;
        write(out1);
        if (!AwaitMode(ConfigurationMode))
        {
            return false;
        }

        WriteRegisters(Timing3, setup.Timing, setup.Timing >> 16);

        // All wanted frames enter by buffer 0's two filters, because only from there can they roll over.
        WriteIdentifier(Mask0, setup.Mask);
        WriteIdentifier(Filter0, setup.DriveFilter);
        WriteIdentifier(Filter0 + 4, setup.HostFilter);
        WriteIdentifier(Mask0 + 4, 0x7FF);
        WriteIdentifier(Filter0 + 8, setup.HostFilter);
        for (int i = 0; i < 3; i++)
        {
            WriteIdentifier(Filter3 + 4 * i, setup.HostFilter);
        }

        Modify(Receive0Control, 0xFF, Rollover);
        Modify(CanControl, 0xFF, Running);
        received = freeBuffers = 0;
        return AwaitMode(0) && health[2] >> 8 == Running;
    }

    /// <summary>After a reset the oscillator needs 128 cycles, and joining the bus eleven quiet bits.</summary>
    private bool AwaitMode(int mode)
    {
        for (int poll = 0; poll < 16; poll++)
        {
            transfer(readHealth, health);
            if ((health[2] & ModeBits) == mode)
            {
                return true;
            }
        }

        return false;
    }

    private void WriteIdentifier(int address, int id) => WriteRegisters(address, id >> 3 | (id & 7) << 13, 0);

    private void WriteRegisters(int address, int firstPair, int secondPair)
    {
        out3[0] = (ushort)(Write | address << 8);
        out3[1] = (ushort)firstPair;
        out3[2] = (ushort)secondPair;
        write(out3);
    }

    private void Modify(int address, int mask, int value)
    {
        out2[0] = (ushort)(BitModify | address << 8);
        out2[1] = (ushort)(mask | value << 8);
        write(out2);
    }
}
