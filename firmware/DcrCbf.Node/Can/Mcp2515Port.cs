namespace DcrCbf.Node;

/// <summary>
/// The MCP2515 as a CAN port. Sending takes two transfers and receiving one, plus a status read that serves both.
/// Every transfer is whole words, so a one-byte instruction is followed by a zero byte, which is no instruction.
/// </summary>
internal sealed class Mcp2515Port : ICanPort
{
    private const int Reset = 0xC0, Read = 0x03, Write = 0x02, BitModify = 0x05, ReadStatus = 0xA0;
    private const int ReadReceiveBuffer = 0x90, LoadTransmitBuffer = 0x40, RequestToSend = 0x80;

    private const int Filter0 = 0x00, Filter3 = 0x10, Mask0 = 0x20, Timing3 = 0x28, Control = 0x0F;
    private const int InterruptFlags = 0x2C, ErrorFlags = 0x2D, Transmit0Control = 0x30, Receive0Control = 0x60;

    private const int ModeBits = 0xE0, ConfigurationMode = 0x80;

    /// <summary>Normal mode without clock output. The prescaler bits make it differ from a data line stuck at 0 or 1.</summary>
    private const int Running = 0x01;

    private const int OverflowBits = 0xC0, BusOffBit = 0x20, TransmitRequest = 0x08, Rollover = 0x04;
    private const int ReceivedBits = 0x03, TransmitPendingBits = 0x54;
    private const int PollLimit = 1000;

    private readonly ISpiLink spi;
    private readonly IBoard board;
    private readonly Mcp2515Setup setup;
    private readonly int transmitTimeout;

    private readonly ushort[] status = { ReadStatus }, health = { Read | InterruptFlags << 8, 0, 0 };
    private readonly ushort[] out1 = new ushort[1], out2 = new ushort[2], out3 = new ushort[3], out5 = new ushort[5], out7 = new ushort[7];
    private readonly ushort[] in1 = new ushort[1], in2 = new ushort[2], in3 = new ushort[3], in5 = new ushort[5], in7 = new ushort[7];

    private bool open;
    private bool stalled;

    /// <summary>The chip sends its highest buffer first, so filling them downward keeps frames in order.</summary>
    private int freeBuffers;

    private int received;

    public Mcp2515Port(ISpiLink spi, IBoard board, Mcp2515Setup setup)
    {
        this.spi = spi;
        this.board = board;
        this.setup = setup;

        // Our three frames, and five more that may win the bus from them, at 135 bits each.
        transmitTimeout = 8 * 135 * 1000 / (setup.Bitrate / 1000);
    }

    public CanHealth Check()
    {
        if (!open)
        {
            stalled = !(open = Open());
            return open ? CanHealth.Good : CanHealth.Missing;
        }

        // CANINTF, EFLG, CANSTAT and CANCTRL lie side by side.
        ushort[] reply = in3;
        spi.Transfer(health, reply);
        if (reply[2] >> 8 != Running)
        {
            open = false;
            stalled = true;
            received = freeBuffers = 0;
            return CanHealth.Missing;
        }

        int errors = reply[1] >> 8;
        stalled = (errors & BusOffBit) != 0;
        if (stalled)
        {
            // The chip rejoins the bus by itself. It must not bring old torques along.
            AbortTransmissions();
            return CanHealth.BusOff;
        }

        if ((errors & OverflowBits) != 0)
        {
            Modify(ErrorFlags, OverflowBits, 0);
            return CanHealth.Overflow;
        }

        return CanHealth.Good;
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
        ushort[] words, reply;
        if (length == 0 || id >= CanFrame.Remote)
        {
            words = out3;
            reply = in3;
            length |= id >> 5 & 0x40;
        }
        else
        {
            if (length > 4)
            {
                words = out7;
                reply = in7;
                words[5] = (ushort)high;
                words[6] = (ushort)(high >> 16);
            }
            else
            {
                words = out5;
                reply = in5;
            }

            words[3] = (ushort)low;
            words[4] = (ushort)(low >> 16);
        }

        // Instruction and SIDH; SIDL and EID8; EID0 and DLC.
        words[0] = (ushort)(LoadTransmitBuffer + buffer + buffer | (id & 0x7F8) << 5);
        words[1] = (ushort)((id & 7) << 5);
        words[2] = (ushort)(length << 8);
        ISpiLink link = spi;
        link.Transfer(words, reply);
        words = out1;
        words[0] = (ushort)(RequestToSend | 1 << buffer);
        link.Transfer(words, in1);
    }

    public bool Receive(CanFrame frame)
    {
        int full = received;
        if (full == 0 && (!open || (full = ReadFlags()) == 0))
        {
            return false;
        }

        // Buffer 0 fills first and rolls over into buffer 1. Reading a buffer frees it.
        ushort[] words = out7, reply = in7;
        words[0] = (ushort)((full & 1) != 0 ? ReadReceiveBuffer : ReadReceiveBuffer + 4);
        received = full & (full - 1);
        spi.Transfer(words, reply);

        // SIDL has the remote flag in bit 4 and the extended flag, which the filters never pass, in bit 3.
        int identifierLow = reply[1], length = reply[2] >> 8 & 0x0F;
        frame.Id = reply[0] >> 8 << 3 | identifierLow >> 5 & 7 | (identifierLow & 0x10) << 7;
        frame.Length = length > 8 ? 8 : length;
        frame.Low = reply[3] | reply[4] << 16;
        frame.High = reply[5] | reply[6] << 16;
        return (identifierLow & 0x08) == 0;
    }

    private int ReadFlags()
    {
        ushort[] reply = in1;
        spi.Transfer(status, reply);
        int flags = reply[0] >> 8;
        if ((flags & TransmitPendingBits) == 0)
        {
            freeBuffers = 3;
        }

        return received = flags & ReceivedBits;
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
            stalled = true;
            AbortTransmissions();
        }

        return false;
    }

    private void AbortTransmissions()
    {
        for (int buffer = 0; buffer < 3; buffer++)
        {
            Modify(Transmit0Control + 16 * buffer, TransmitRequest, 0);
        }

        freeBuffers = 0;
    }

    private bool Open()
    {
        out1[0] = Reset;
        spi.Transfer(out1, in1);
        if (!AwaitMode(ConfigurationMode))
        {
            return false;
        }

        out3[0] = Write | Timing3 << 8;
        out3[1] = (ushort)setup.Timing;
        out3[2] = (ushort)(setup.Timing >> 16);
        spi.Transfer(out3, in3);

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
        Modify(Control, 0xFF, Running);
        received = freeBuffers = 0;
        return AwaitMode(0) && in3[2] >> 8 == Running;
    }

    /// <summary>After a reset the oscillator needs 128 cycles, and joining the bus eleven quiet bits.</summary>
    private bool AwaitMode(int mode)
    {
        for (int poll = 0; poll < 16; poll++)
        {
            spi.Transfer(health, in3);
            if ((in3[2] & ModeBits) == mode)
            {
                return true;
            }
        }

        return false;
    }

    private void WriteIdentifier(int address, int id)
    {
        out3[0] = (ushort)(Write | address << 8);
        out3[1] = (ushort)(id >> 3 | (id & 7) << 13);
        out3[2] = 0;
        spi.Transfer(out3, in3);
    }

    private void Modify(int address, int mask, int value)
    {
        out2[0] = (ushort)(BitModify | address << 8);
        out2[1] = (ushort)(mask | value << 8);
        spi.Transfer(out2, in2);
    }
}
