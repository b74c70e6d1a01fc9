using System.Runtime.InteropServices;
using DcrCbf.Node.Hardware;
using DcrCbf.Node.Protocols.CanOpen;
using DcrCbf.Physics;
using static DcrCbf.Simulation.Bus.Mcp2515Registers;

namespace DcrCbf.Simulation.Bus;

/// <summary>
/// An MCP2515 at the level of its SPI instructions: modes, three transmit buffers, and two receive buffers with
/// rollover. With a bit rate other than the bus's it hears and sends nothing.
/// </summary>
internal sealed class Mcp2515Model : NodeController
{
    private const int NoBuffer = -1;

    /// <summary>The error flags of a chip that is bus-off, with the warnings that come before.</summary>
    private const int BusOffFlags = 0x35;

    private const int WarningFlags = 0x05;
    private const int PassiveFlag = 0x10;

    /// <summary>Among the interrupt flags.</summary>
    private const int MessageErrorFlag = 0x80;

    private readonly Mcp2515Registers registers = new();
    private readonly TransmitErrorCounter transmitErrors = new();

    /// <summary>
    /// On the ideal bus the answers to a SYNC come at one instant, which no chip could take. They wait here, and are
    /// handed over as the buffers come free.
    /// </summary>
    private readonly Queue<BusFrame> simultaneous = [];

    private readonly int crystal;
    private readonly int bitrate;
    private readonly long transferTime;
    private readonly long byteTime;
    private int sending;
    private long syncSentAt = Clock.Never;

    /// <summary>Up to when the failed attempts have been counted.</summary>
    private long countedUntil;

    /// <param name="transferTime">What a transfer costs besides its bytes, in ns.</param>
    public Mcp2515Model(VirtualBus bus, int crystal, int bitrate, long transferTime, long byteTime)
        : base(bus)
    {
        this.crystal = crystal;
        this.bitrate = bitrate;
        this.transferTime = transferTime;
        this.byteTime = byteTime;
        Reset();
    }

    /// <summary>The first byte of a transfer. Where an instruction has a range, its lowest bits name buffers.</summary>
    private enum Instruction
    {
        Write = 0x02,
        Read = 0x03,
        BitModify = 0x05,
        FirstLoad = 0x40,
        LastLoad = 0x45,
        FirstRequestToSend = 0x81,
        LastRequestToSend = 0x87,
        ReadId0 = 0x90,
        ReadData0 = 0x92,
        ReadId1 = 0x94,
        ReadData1 = 0x96,
        ReadStatus = 0xA0,
        ReceiveStatus = 0xB0,
        Reset = 0xC0,
    }

    public override bool HasFrames => FullBuffers != 0;

    /// <summary>Transfers that went on after a RESET or an RTS, which the data sheet ends after one byte.</summary>
    public int OverlongInstructions { get; private set; }

    /// <summary>The firmware's reads that do not fill whole 32-bit words, as an ESP32's DMA needs them to.</summary>
    public int UnalignedReads { get; private set; }

    /// <summary>The bit rate that the timing registers give, or 0 if they break the chip's rules.</summary>
    public double ConfiguredBitrate => registers.Bitrate(crystal);

    /// <summary>A bit for each receive buffer.</summary>
    private int FullBuffers => registers[Interrupts] & (ReceivedFlag(0) | ReceivedFlag(1));

    private bool InStep => OnBus && ConfiguredBitrate == bitrate;

    /// <summary>The chip as the firmware's driver sees it.</summary>
    public SpiBus Connect() =>
        new(
            words => Transfer(Bytes(words), stackalloc byte[2 * words.Length]),
            (write, read) =>
            {
                UnalignedReads += Bytes(read).Length % sizeof(int) == 0 ? 0 : 1;
                Transfer(Bytes(write), Bytes(read));
            }
        );

    /// <summary>One chip select. It takes effect once its time has passed.</summary>
    public void Transfer(ReadOnlySpan<byte> write, Span<byte> read)
    {
        Transfers++;
        TransferredBytes += write.Length;
        Bus.RunUntil(Bus.Now + transferTime + write.Length * byteTime);
        read.Fill(Missing ? (byte)0xFF : (byte)0);
        if (!Missing)
        {
            CountErrors();
            Execute(write, read);
            UpdateTransmitter();
            Bus.RunUntil(Bus.Now);
        }
    }

    public override BusFrame Offer() => registers.Load(NextBuffer());

    public override void Won()
    {
        syncSentAt = !Bus.IsTimed && Offer().MarkedId == CiA.Sync ? Bus.Now : syncSentAt;
        sending = NextBuffer();
        ReadyAt = Clock.Never;
    }

    public override void Delivered()
    {
        if (sending != NoBuffer)
        {
            registers[TransmitBuffer(sending)] &= ~TransmitRequest;
            registers[Interrupts] |= SentFlag(sending);
            transmitErrors.Succeed();
        }

        sending = NoBuffer;
        UpdateTransmitter();
    }

    public override void Receive(in BusFrame frame)
    {
        if (!InStep || registers.Mode is not (ChipMode.Normal or ChipMode.ListenOnly))
        {
            return;
        }

        if (syncSentAt == Bus.Now && HasFrames)
        {
            simultaneous.Enqueue(frame);
        }
        else
        {
            Accept(frame);
        }
    }

    public override void Overflow() => Lose(buffer: 1);

    protected override void HealthChanged()
    {
        if (Missing)
        {
            Reset();
        }

        countedUntil = Bus.Now;
        UpdateTransmitter();
    }

    private static Span<byte> Bytes(ushort[] words) => MemoryMarshal.AsBytes(words.AsSpan());

    private static int ReceivedFlag(int buffer) => 0x01 << buffer;

    private static int SentFlag(int buffer) => 0x04 << buffer;

    private static int OverflowFlag(int buffer) => 0x40 << buffer;

    private static bool HasOneByte(Instruction instruction) =>
        instruction is Instruction.Reset or (>= Instruction.FirstRequestToSend and <= Instruction.LastRequestToSend);

    /// <summary>Brings the error counter and the flags up to the present.</summary>
    private void CountErrors()
    {
        if (registers.Mode == ChipMode.Configuration)
        {
            transmitErrors.Clear();
        }
        else if (Unplugged && NextBuffer() != NoBuffer)
        {
            bool failed = transmitErrors.Retry(Offer(), Bus.Now - countedUntil, Bus.BitTime);
            registers[Interrupts] |= failed ? MessageErrorFlag : 0;
        }

        countedUntil = Bus.Now;
        int flags = (transmitErrors.Warns ? WarningFlags : 0) | (transmitErrors.IsPassive ? PassiveFlag : 0);
        registers[TransmitErrors] = transmitErrors.Count;
        registers[Errors] = registers[Errors] & OverflowBits | (BusOff ? BusOffFlags : flags);
    }

    private void Execute(ReadOnlySpan<byte> write, Span<byte> read)
    {
        int code = write[0];
        OverlongInstructions += HasOneByte((Instruction)code) && write.Length > 1 ? 1 : 0;
        switch ((Instruction)code)
        {
            case Instruction.Reset:
                Reset();
                break;
            case Instruction.Read when write.Length > 2:
                registers.Read(address: write[1], read[2..]);
                break;
            case Instruction.Write when write.Length > 2:
                registers.Write(address: write[1], write[2..]);
                break;
            case Instruction.BitModify when write.Length >= 4:
                registers.Modify(address: write[1], mask: write[2], value: write[3]);
                break;
            case Instruction.ReadStatus:
                read[1..].Fill(StatusByte());
                break;
            case Instruction.ReceiveStatus:
                read[1..].Fill(ReceiveStatusByte());
                break;
            case Instruction.ReadId0 or Instruction.ReadData0 or Instruction.ReadId1 or Instruction.ReadData1:
                ReadBuffer(buffer: code >> 2 & 1, dataOnly: (code & 2) != 0, read[1..]);
                break;
            case >= Instruction.FirstLoad and <= Instruction.LastLoad:
                LoadBuffer(buffer: code >> 1 & 3, dataOnly: (code & 1) != 0, write[1..]);
                break;
            case >= Instruction.FirstRequestToSend and <= Instruction.LastRequestToSend:
                RequestToSend(buffers: code);
                break;
        }
    }

    private void ReadBuffer(int buffer, bool dataOnly, Span<byte> bytes)
    {
        registers.Read(ReceiveBuffer(buffer) + (dataOnly ? DataOffset : IdOffset), bytes);
        registers[Interrupts] &= ~ReceivedFlag(buffer);
        while (!HasFrames && simultaneous.TryDequeue(out BusFrame next))
        {
            Accept(next);
        }
    }

    private void LoadBuffer(int buffer, bool dataOnly, ReadOnlySpan<byte> bytes) =>
        registers.Write(TransmitBuffer(buffer) + (dataOnly ? DataOffset : IdOffset), bytes);

    private void RequestToSend(int buffers)
    {
        for (int buffer = 0; buffer < TransmitBuffers; buffer++)
        {
            if ((buffers >> buffer & 1) != 0)
            {
                registers[TransmitBuffer(buffer)] |= TransmitRequest;
            }
        }
    }

    /// <summary>
    /// The full receive buffers, then for each transmit buffer whether it waits and whether it has sent.
    /// </summary>
    private byte StatusByte()
    {
        int status = FullBuffers;
        for (int buffer = 0; buffer < TransmitBuffers; buffer++)
        {
            int waits = Waits(buffer) ? 1 : 0;
            int hasSent = registers.Has(Interrupts, SentFlag(buffer)) ? 2 : 0;
            status |= (waits | hasSent) << (2 + 2 * buffer);
        }

        return (byte)status;
    }

    /// <summary>The full buffers, and the kind of frame in the first. Which filter matched is not modelled.</summary>
    private byte ReceiveStatusByte()
    {
        if (!HasFrames)
        {
            return 0;
        }

        int first = ReceiveBuffer(IsFull(0) ? 0 : 1);
        int extended = registers.IsExtended(first + IdOffset) ? 0x10 : 0;
        return (byte)(FullBuffers << 6 | extended | registers[first] & RemoteReceived);
    }

    private void Reset()
    {
        registers.Reset();
        simultaneous.Clear();
        sending = NoBuffer;
    }

    private bool IsFull(int receiveBuffer) => registers.Has(Interrupts, ReceivedFlag(receiveBuffer));

    private bool Waits(int transmitBuffer) => registers.Has(TransmitBuffer(transmitBuffer), TransmitRequest);

    /// <summary>The waiting buffer with the highest priority bits, and among equals the highest number.</summary>
    private int NextBuffer()
    {
        int next = NoBuffer;
        int highest = 0;
        for (int buffer = 0; buffer < TransmitBuffers; buffer++)
        {
            int priority = registers[TransmitBuffer(buffer)] & PriorityBits;
            if (Waits(buffer) && priority >= highest)
            {
                next = buffer;
                highest = priority;
            }
        }

        return next;
    }

    private void UpdateTransmitter()
    {
        if (registers.Mode == ChipMode.Loopback && NextBuffer() != NoBuffer)
        {
            Accept(Offer());
            Won();
            Delivered();
        }

        bool maySend = sending == NoBuffer && registers.Mode == ChipMode.Normal && InStep;
        ReadyAt = maySend && NextBuffer() != NoBuffer ? Bus.Now : Clock.Never;
    }

    private void Accept(in BusFrame frame)
    {
        if (registers.Accepts(0, frame))
        {
            bool rollsOver = IsFull(0) && registers.Has(ReceiveBuffer(0), Rollover);
            Keep(rollsOver ? 1 : 0, frame);
        }
        else if (registers.Accepts(1, frame))
        {
            Keep(1, frame);
        }
    }

    private void Keep(int buffer, in BusFrame frame)
    {
        if (IsFull(buffer))
        {
            Lose(buffer);
            return;
        }

        registers.Store(buffer, frame);
        registers[Interrupts] |= ReceivedFlag(buffer);
    }

    private void Lose(int buffer)
    {
        registers[Errors] |= OverflowFlag(buffer);
        LostFrames++;
    }
}
