using System.Runtime.InteropServices;
using DcrCbf.Node;

namespace DcrCbf.Simulation.Bus;

/// <summary>
/// An MCP2515 at the level of its registers and SPI instructions: modes, bit timing, three transmit buffers, masks,
/// filters, and two receive buffers with rollover. With a bit rate other than the bus's it hears and sends nothing.
/// </summary>
internal sealed class Mcp2515Model : NodeController
{
    private const int Status = 0x0E,
        Control = 0x0F,
        Timing3 = 0x28,
        Timing2 = 0x29,
        Timing1 = 0x2A,
        Interrupts = 0x2C,
        Errors = 0x2D;
    private const int Transmit0 = 0x30,
        Receive0 = 0x60,
        Receive1 = 0x70;
    private const int Normal = 0,
        Loopback = 2,
        ListenOnly = 3,
        Configuration = 4;
    private const int TransmitRequest = 0x08;
    private static readonly int[] FilterAddresses = [0x00, 0x04, 0x08, 0x10, 0x14, 0x18];

    private readonly byte[] registers = new byte[128];
    private readonly int crystal,
        bitrate;
    private readonly long transferTime,
        byteTime;
    private int sending = -1;

    /// <param name="transferTime">What a transfer costs besides its bytes, in ns.</param>
    public Mcp2515Model(VirtualBus bus, int crystal, int bitrate, long transferTime, long byteTime)
        : base(bus)
    {
        (this.crystal, this.bitrate, this.transferTime, this.byteTime) = (crystal, bitrate, transferTime, byteTime);
        Reset();
    }

    public override bool HasFrames => (registers[Interrupts] & 3) != 0;

    public int Transfers { get; private set; }

    /// <summary>The bit rate that the timing registers give, or 0 if they break the chip's rules.</summary>
    public double ConfiguredBitrate
    {
        get
        {
            int propagation = (registers[Timing2] & 7) + 1,
                phase1 = (registers[Timing2] >> 3 & 7) + 1,
                jump = (registers[Timing1] >> 6) + 1;
            int phase2 = (registers[Timing2] & 0x80) != 0 ? (registers[Timing3] & 7) + 1 : Math.Max(phase1, 2);
            bool valid = phase2 >= 2 && phase2 > jump && propagation + phase1 >= phase2;
            return valid
                ? crystal / (2.0 * ((registers[Timing1] & 0x3F) + 1) * (1 + propagation + phase1 + phase2))
                : 0;
        }
    }

    private int Mode => registers[Status] >> 5;

    private bool InStep => OnBus && ConfiguredBitrate == bitrate;

    /// <summary>The chip as the firmware's driver sees it.</summary>
    public SpiBus Connect() =>
        new(
            words => Transfer(MemoryMarshal.AsBytes(words.AsSpan()), stackalloc byte[2 * words.Length]),
            (write, read) => Transfer(MemoryMarshal.AsBytes(write.AsSpan()), MemoryMarshal.AsBytes(read.AsSpan()))
        );

    /// <summary>One chip select. It takes effect once its time has passed.</summary>
    public void Transfer(ReadOnlySpan<byte> write, Span<byte> read)
    {
        Transfers++;
        Bus.RunUntil(Bus.Now + transferTime + write.Length * byteTime);
        read.Fill(Missing ? (byte)0xFF : (byte)0);
        if (!Missing)
        {
            Execute(write, read);
            UpdateTransmitter();
            Bus.RunUntil(Bus.Now);
        }
    }

    public override BusFrame Offer()
    {
        int at = Transmit0 + 16 * NextBuffer(),
            length = Math.Min(registers[at + 5] & 15, 8);
        bool extended = (registers[at + 2] & 0x08) != 0;
        BusFrame frame = BusFrame.Of(
            extended ? Identifier(at + 1) : Identifier(at + 1) >> 18,
            registers.AsSpan(at + 6, length),
            extended
        );
        return (registers[at + 5] & 0x40) != 0 ? frame with { Remote = true, Data = 0 } : frame;
    }

    public override void Won() => (sending, ReadyAt) = (NextBuffer(), Clock.Never);

    public override void Delivered()
    {
        if (sending >= 0)
        {
            registers[Transmit0 + 16 * sending] &= unchecked((byte)~TransmitRequest);
            registers[Interrupts] |= (byte)(4 << sending);
        }

        sending = -1;
        UpdateTransmitter();
    }

    public override void Receive(in BusFrame frame)
    {
        if (InStep && Mode is Normal or ListenOnly)
        {
            Accept(frame);
        }
    }

    public override void Overflow() => Lose(Receive1);

    protected override void HealthChanged()
    {
        if (Missing)
        {
            Reset();
        }

        registers[Errors] = (byte)(registers[Errors] & 0xC0 | (BusOff ? 0x35 : 0));
        UpdateTransmitter();
    }

    private void Execute(ReadOnlySpan<byte> write, Span<byte> read)
    {
        int instruction = write[0];
        switch (instruction)
        {
            case 0xC0:
                Reset();
                break;
            case 0x03 when write.Length > 2:
                ReadFrom(write[1], read[2..]);
                break;
            case 0x02 when write.Length > 2:
                WriteFrom(write[1], write[2..]);
                break;
            case 0x05 when write.Length >= 4:
                Write(write[1] & 0x7F, write[3], IsBitModifiable(write[1] & 0x7F) ? write[2] : 0xFF);
                break;
            case 0xA0:
                read[1..].Fill(StatusByte());
                break;
            case 0xB0:
                read[1..].Fill(ReceiveStatusByte());
                break;
            case 0x90 or 0x92 or 0x94 or 0x96:
                ReadFrom(Receive0 + (instruction & 4) * 4 + ((instruction & 2) != 0 ? 6 : 1), read[1..]);
                registers[Interrupts] &= (byte)((instruction & 4) != 0 ? 0xFD : 0xFE);
                break;
            case >= 0x40 and <= 0x45:
                WriteFrom(Transmit0 + (instruction & 6) * 8 + ((instruction & 1) != 0 ? 6 : 1), write[1..]);
                break;
            case > 0x80 and <= 0x87:
                for (int buffer = 0; buffer < 3; buffer++)
                {
                    Write(Transmit0 + 16 * buffer, TransmitRequest, (instruction >> buffer & 1) * TransmitRequest);
                }

                break;
        }
    }

    private static bool IsBitModifiable(int address) =>
        address is 0x0C or 0x0D or (>= Timing3 and <= Errors)
        || (address & 15) == Control
        || (address >= Transmit0 && address % 16 == 0);

    private void ReadFrom(int address, Span<byte> bytes)
    {
        for (int i = 0; i < bytes.Length; i++)
        {
            // CANSTAT and CANCTRL appear at the end of every row.
            int at = address + i & 0x7F;
            bytes[i] = registers[(at & 15) >= Status ? at & 15 : at];
        }
    }

    private void WriteFrom(int address, ReadOnlySpan<byte> bytes)
    {
        for (int i = 0; i < bytes.Length; i++)
        {
            Write(address + i & 0x7F, bytes[i], 0xFF);
        }
    }

    private void Write(int address, int value, int mask)
    {
        address = (address & 15) >= Status ? address & 15 : address;
        mask &= address switch
        {
            Control or 0x0C or 0x2B or Interrupts => 0xFF,
            Status or 0x1C or 0x1D => 0,
            Errors => 0xC0,
            < Transmit0 => Mode == Configuration ? 0xFF : 0,
            Receive0 => 0x64,
            Receive1 => 0x60,
            > Receive0 => 0,
            _ when address % 16 == 0 => 0x0B,
            _ => (registers[address & 0x70] & TransmitRequest) == 0
                ? 0xFF
                : throw new InvalidOperationException(
                    "An MCP2515 transmit buffer was written while it was being sent."
                ),
        };
        registers[address] = (byte)(registers[address] & ~mask | value & mask);
        registers[Status] = (byte)(registers[Control] & 0xE0);
    }

    private byte StatusByte()
    {
        int flags = registers[Interrupts],
            status = flags & 3;
        for (int buffer = 0; buffer < 3; buffer++)
        {
            status |= ((registers[Transmit0 + 16 * buffer] >> 3 & 1) | (flags >> (1 + buffer) & 2)) << (2 + 2 * buffer);
        }

        return (byte)status;
    }

    /// <summary>The full buffers, and the kind of frame in the first of them. Which filter matched is not modelled.</summary>
    private byte ReceiveStatusByte()
    {
        int full = registers[Interrupts] & 3,
            at = (full & 1) != 0 ? Receive0 : Receive1;
        return (byte)(full == 0 ? 0 : full << 6 | (registers[at + 2] & 0x08) << 1 | registers[at] & 0x08);
    }

    private void Reset()
    {
        Array.Clear(registers);
        (registers[Status], registers[Control], sending) = (0x80, 0x87, -1);
    }

    /// <summary>The waiting buffer with the highest priority bits, and among equals the highest number; −1 with none.</summary>
    private int NextBuffer()
    {
        int best = -1;
        for (int buffer = 0; buffer < 3; buffer++)
        {
            int control = registers[Transmit0 + 16 * buffer];
            best =
                (control & TransmitRequest) != 0
                && (best < 0 || (control & 3) >= (registers[Transmit0 + 16 * best] & 3))
                    ? buffer
                    : best;
        }

        return best;
    }

    private void UpdateTransmitter()
    {
        if (Mode == Loopback && NextBuffer() >= 0)
        {
            Accept(Offer());
            Won();
            Delivered();
        }

        ReadyAt = sending < 0 && Mode == Normal && InStep && NextBuffer() >= 0 ? Bus.Now : Clock.Never;
    }

    /// <summary>Four identifier registers as 29 bits, the standard identifier on top.</summary>
    private int Identifier(int at) =>
        registers[at] << 21
        | (registers[at + 1] & 0xE0) << 13
        | (registers[at + 1] & 3) << 16
        | registers[at + 2] << 8
        | registers[at + 3];

    private bool Passes(in BusFrame frame, int buffer, int mask, ReadOnlySpan<int> filters)
    {
        // In a standard frame, the first two data bytes meet the extended bits of mask and filter.
        int bits = frame.Extended ? frame.Id : frame.Id << 18 | (frame.Low & 0xFF) << 8 | frame.Low >> 8 & 0xFF;
        int compared = Identifier(mask) & (frame.Extended ? ~0 : ~0x30000);
        bool passes = (registers[buffer] & 0x60) == 0x60;
        foreach (int filter in filters)
        {
            passes |=
                ((registers[filter + 1] & 0x08) != 0) == frame.Extended
                && ((bits ^ Identifier(filter)) & compared) == 0;
        }

        return passes;
    }

    private void Accept(in BusFrame frame)
    {
        bool first = Passes(frame, Receive0, 0x20, FilterAddresses.AsSpan(0, 2));
        if (!first && !Passes(frame, Receive1, 0x24, FilterAddresses.AsSpan(2)))
        {
            return;
        }

        bool rollsOver = (registers[Interrupts] & 1) != 0 && (registers[Receive0] & 0x04) != 0;
        (int at, int flag) = first && !rollsOver ? (Receive0, 1) : (Receive1, 2);
        if ((registers[Interrupts] & flag) != 0)
        {
            Lose(at);
            return;
        }

        int bits = frame.Extended ? frame.Id : frame.Id << 18,
            remote = frame.Remote ? 1 : 0;
        registers[at] = (byte)(registers[at] & 0x64 | remote << 3);
        registers[at + 1] = (byte)(bits >> 21);
        registers[at + 2] = (byte)(bits >> 13 & 0xE0 | (frame.Extended ? 0x08 | bits >> 16 & 3 : remote << 4));
        (registers[at + 3], registers[at + 4]) = ((byte)(bits >> 8), (byte)bits);
        registers[at + 5] = (byte)(frame.Length | (frame.Extended ? remote << 6 : 0));
        for (int i = 0; i < frame.Length && !frame.Remote; i++)
        {
            registers[at + 6 + i] = (byte)(frame.Data >> 8 * i);
        }

        registers[Interrupts] |= (byte)flag;
    }

    private void Lose(int buffer)
    {
        registers[Errors] |= (byte)(buffer == Receive0 ? 0x40 : 0x80);
        LostFrames++;
    }
}
