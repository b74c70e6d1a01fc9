namespace DcrCbf.Simulation.Bus;

/// <summary>
/// An MCP2515's register file, and what its bits mean. The numbers are the data sheet's, and none is shared with the
/// firmware's driver.
/// </summary>
internal sealed class Mcp2515Registers
{
    public const int TransmitBuffers = 3;

    // Addresses.
    public const int TransmitErrors = 0x1C;
    public const int Interrupts = 0x2C;
    public const int Errors = 0x2D;
    private const int PinControl = 0x0C;
    private const int RequestPinControl = 0x0D;
    private const int Status = 0x0E;
    private const int Control = 0x0F;
    private const int ReceiveErrors = 0x1D;
    private const int Timing3 = 0x28;
    private const int Timing2 = 0x29;
    private const int Timing1 = 0x2A;
    private const int InterruptEnable = 0x2B;
    private const int Transmit0 = 0x30;
    private const int Receive0 = 0x60;
    private const int Receive1 = 0x70;

    // Offsets from a buffer's control register.
    public const int IdOffset = 1;
    public const int DataOffset = 6;
    private const int LengthOffset = 5;

    // In a transmit buffer's control register.
    public const int TransmitRequest = 0x08;
    public const int PriorityBits = 0x03;

    // In a receive buffer's control register.
    public const int RemoteReceived = 0x08;
    public const int Rollover = 0x04;
    private const int AcceptAny = 0x60;

    // In an identifier's second register.
    private const int StandardRemote = 0x10;
    private const int ExtendedBit = 0x08;

    // In a buffer's length register.
    private const int RemoteBit = 0x40;

    // In the error flags.
    public const int OverflowBits = 0xC0;

    private const int RowLength = 16;
    private const int AddressBits = 0x7F;
    private const int ModeBits = 0xE0;

    /// <summary>For each receive buffer.</summary>
    private static readonly (int Mask, int[] Filters)[] Acceptance =
    [
        (0x20, [0x00, 0x04]),
        (0x24, [0x08, 0x10, 0x14, 0x18]),
    ];

    private readonly byte[] values = new byte[AddressBits + 1];

    public enum ChipMode
    {
        Normal = 0,
        Loopback = 2,
        ListenOnly = 3,
        Configuration = 4,
    }

    public ChipMode Mode => (ChipMode)(values[Status] >> 5);

    /// <summary>A register as the chip itself reads and writes it.</summary>
    public int this[int address]
    {
        get => values[address];
        set => values[address] = (byte)value;
    }

    /// <summary>The address of a buffer's control register.</summary>
    public static int TransmitBuffer(int buffer) => Transmit0 + RowLength * buffer;

    public static int ReceiveBuffer(int buffer) => Receive0 + RowLength * buffer;

    public void Reset()
    {
        Array.Clear(values);
        values[Status] = 0x80;
        values[Control] = 0x87;
    }

    public bool Has(int address, int bits) => (values[address] & bits) == bits;

    /// <summary>The bit rate that the timing registers give, or 0 if they break the chip's rules.</summary>
    public double Bitrate(int crystal)
    {
        int prescaler = (values[Timing1] & 0x3F) + 1;
        int jumpWidth = (values[Timing1] >> 6) + 1;
        int propagation = (values[Timing2] & 7) + 1;
        int phase1 = (values[Timing2] >> 3 & 7) + 1;
        bool phase2IsSet = Has(Timing2, 0x80);
        int phase2 = phase2IsSet ? (values[Timing3] & 7) + 1 : Math.Max(phase1, 2);
        bool valid = phase2 >= 2 && phase2 > jumpWidth && propagation + phase1 >= phase2;
        return valid ? crystal / (2.0 * prescaler * (1 + propagation + phase1 + phase2)) : 0;
    }

    /// <summary>Reads over SPI, from this address on.</summary>
    public void Read(int address, Span<byte> bytes)
    {
        for (int i = 0; i < bytes.Length; i++)
        {
            bytes[i] = values[Resolve(address + i)];
        }
    }

    /// <summary>Writes over SPI, from this address on.</summary>
    public void Write(int address, ReadOnlySpan<byte> bytes)
    {
        for (int i = 0; i < bytes.Length; i++)
        {
            WriteBits(Resolve(address + i), 0xFF, bytes[i]);
        }
    }

    /// <summary>BIT MODIFY. A register that does not support it takes the whole byte.</summary>
    public void Modify(int address, int mask, int value)
    {
        int register = Resolve(address);
        bool supported =
            register is PinControl or RequestPinControl or Control or (>= Timing3 and <= Errors)
            || IsBufferControl(register);
        WriteBits(register, supported ? mask : 0xFF, value);
    }

    /// <summary>Whether the identifier at this address, of a buffer or a filter, is an extended one.</summary>
    public bool IsExtended(int address) => Has(address + 1, ExtendedBit);

    public BusFrame Load(int transmitBuffer)
    {
        int buffer = TransmitBuffer(transmitBuffer);
        bool extended = IsExtended(buffer + IdOffset);
        int id = AlignedId(buffer + IdOffset) >> (extended ? 0 : BusFrame.ExtensionBits);
        int length = Math.Min(values[buffer + LengthOffset] & 15, BusFrame.MostBytes);
        return Has(buffer + LengthOffset, RemoteBit)
            ? BusFrame.Request(id, length, extended)
            : BusFrame.Of(id, values.AsSpan(buffer + DataOffset, length), extended);
    }

    public void Store(int receiveBuffer, in BusFrame frame)
    {
        int buffer = ReceiveBuffer(receiveBuffer);
        int id = frame.AlignedId;
        int remoteFlag = frame.Remote ? StandardRemote : 0;
        int extension = ExtendedBit | id >> 16 & 3;
        this[buffer] = this[buffer] & (AcceptAny | Rollover) | (frame.Remote ? RemoteReceived : 0);
        this[buffer + IdOffset] = id >> 21;
        this[buffer + IdOffset + 1] = id >> 13 & 0xE0 | (frame.Extended ? extension : remoteFlag);
        this[buffer + IdOffset + 2] = id >> 8;
        this[buffer + IdOffset + 3] = id;
        this[buffer + LengthOffset] = frame.Length | (frame.Extended && frame.Remote ? RemoteBit : 0);

        int dataBytes = frame.Remote ? 0 : frame.Length;
        for (int i = 0; i < dataBytes; i++)
        {
            this[buffer + DataOffset + i] = frame.Field(8 * i, 8);
        }
    }

    /// <summary>Whether a receive buffer's mask and filters let a frame through.</summary>
    public bool Accepts(int receiveBuffer, in BusFrame frame)
    {
        (int mask, int[] filters) = Acceptance[receiveBuffer];
        int bits = frame.AlignedId;
        int compared = AlignedId(mask);
        if (!frame.Extended)
        {
            // The first two data bytes meet the lowest 16 bits of mask and filter, and nothing meets the next two.
            bits |= frame.Field(0, 8) << 8 | frame.Field(8, 8);
            compared &= ~0x30000;
        }

        foreach (int filter in filters)
        {
            if (IsExtended(filter) == frame.Extended && ((bits ^ AlignedId(filter)) & compared) == 0)
            {
                return true;
            }
        }

        return Has(ReceiveBuffer(receiveBuffer), AcceptAny);
    }

    /// <summary>Addresses wrap around, and CANSTAT and CANCTRL appear at the end of every row.</summary>
    private static int Resolve(int address)
    {
        int column = address % RowLength;
        return column >= Status ? column : address & AddressBits;
    }

    private static bool IsBufferControl(int register) => register >= Transmit0 && register % RowLength == 0;

    /// <summary>Four identifier registers as 29 bits, the standard identifier on top.</summary>
    private int AlignedId(int address)
    {
        int standard = values[address] << 3 | values[address + 1] >> 5;
        int extension = (values[address + 1] & 3) << 16 | values[address + 2] << 8 | values[address + 3];
        return standard << BusFrame.ExtensionBits | extension;
    }

    private void WriteBits(int register, int mask, int value)
    {
        int changed = mask & WritableBits(register);
        this[register] = this[register] & ~changed | value & changed;
        this[Status] = this[Control] & ModeBits;
    }

    private int WritableBits(int register) =>
        register switch
        {
            Control or PinControl or InterruptEnable or Interrupts => 0xFF,
            Status or TransmitErrors or ReceiveErrors => 0,
            Errors => OverflowBits,
            < Transmit0 => Mode == ChipMode.Configuration ? 0xFF : 0,
            Receive0 => AcceptAny | Rollover,
            Receive1 => AcceptAny,
            > Receive0 => 0,
            _ when IsBufferControl(register) => TransmitRequest | PriorityBits,
            _ when Has(register - register % RowLength, TransmitRequest) => throw new InvalidOperationException(
                "An MCP2515 transmit buffer was written while it was being sent."
            ),
            _ => 0xFF,
        };
}
