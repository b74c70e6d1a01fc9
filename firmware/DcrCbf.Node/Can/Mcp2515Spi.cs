using System.Runtime.CompilerServices;
using DcrCbf.Node.Hardware;

namespace DcrCbf.Node.Can;

/// <summary>
/// The MCP2515's SPI instructions. Each word carries two bytes, the low one first, so the instructions of one byte,
/// RESET and RTS, are not used. Every read is a multiple of four bytes long: the ESP32's DMA stores whole 32-bit words,
/// and its driver may allocate a buffer for any other length.
/// </summary>
internal sealed class Mcp2515Spi
{
    private const int WriteInstruction = 0x02;
    private const int ReadInstruction = 0x03;
    private const int BitModifyInstruction = 0x05;
    private const int LoadBufferInstruction = 0x40;
    private const int ReadBufferInstruction = 0x90;
    private const int ReadStatusInstruction = 0xA0;

    // In a buffer's DLC, in a receive buffer's SIDL, and in any SIDL.
    private const int RemoteBit = 0x40;
    private const int ReceivedRemoteBit = 0x10;
    private const int ExtendedBit = 0x08;

    private readonly SpiBus spi;
    private readonly bool usesExtendedIds;
    private readonly ushort[] readStatus = { ReadStatusInstruction, 0 };
    private readonly ushort[] readHealth = { Word(ReadInstruction, Mcp2515.InterruptFlags), 0, 0, 0 };
    private readonly ushort[] readTransmitErrors = { Word(ReadInstruction, Mcp2515.TransmitErrors), 0 };
    private readonly ushort[] readFirstBuffer = { ReadBufferInstruction, 0, 0, 0, 0, 0, 0, 0 };
    private readonly ushort[] readSecondBuffer = { ReadBufferInstruction + 4, 0, 0, 0, 0, 0, 0, 0 };
    private readonly ushort[] requestToSend = { 0, Word(Mcp2515.TransmitRequestBit, Mcp2515.TransmitRequestBit) };
    private readonly ushort[] bitModify = new ushort[2];
    private readonly ushort[] writeRegisters = new ushort[3];
    private readonly ushort[] loadNoData = new ushort[3];
    private readonly ushort[] loadFourBytes = new ushort[5];
    private readonly ushort[] loadEightBytes = new ushort[7];
    private readonly ushort[] byteReply = new ushort[2];
    private readonly ushort[] healthReply = new ushort[4];
    private readonly ushort[] frameReply = new ushort[8];

    public Mcp2515Spi(SpiBus spi, bool usesExtendedIds)
    {
        this.spi = spi;
        this.usesExtendedIds = usesExtendedIds;
    }

    public int ReadStatus()
    {
        spi.Transfer(readStatus, byteReply);
        return HighByte(byteReply[0]);
    }

    /// <summary>
    /// TEC, which rises by eight for each failed attempt to send and falls by one for each frame sent.
    /// </summary>
    public int ReadTransmitErrors()
    {
        spi.Transfer(readTransmitErrors, byteReply);
        return LowByte(byteReply[1]);
    }

    /// <summary>CANINTF, EFLG, CANSTAT and CANCTRL, which lie side by side.</summary>
    public void ReadHealth(out int interrupts, out int errors, out int status, out int control)
    {
        spi.Transfer(readHealth, healthReply);
        int flags = healthReply[1];
        int modes = healthReply[2];
        interrupts = LowByte(flags);
        errors = HighByte(flags);
        status = LowByte(modes);
        control = HighByte(modes);
    }

    /// <summary>
    /// Reads a receive buffer, which frees it. False for a frame of a kind that the node has no use for.
    /// </summary>
    public bool ReadFrame(bool fromFirstBuffer, CanFrame frame)
    {
        spi.Transfer(fromFirstBuffer ? readFirstBuffer : readSecondBuffer, frameReply);
        int sidh = HighByte(frameReply[0]);
        int sidl = LowByte(frameReply[1]);
        int length = HighByte(frameReply[2]) & 0x0F;
        int id = (sidh << 3) | (sidl >> 5);
        frame.Id = (sidl & ReceivedRemoteBit) == 0 ? id : id | CanFrame.Remote;
        frame.Length = length > 8 ? 8 : length;
        frame.Low = frameReply[3] | (frameReply[4] << 16);
        frame.High = frameReply[5] | (frameReply[6] << 16);
        if ((sidl & ExtendedBit) == 0)
        {
            return true;
        }

        if (usesExtendedIds)
        {
            int extension = ((sidl & 3) << 16) | (HighByte(frameReply[1]) << 8) | LowByte(frameReply[2]);
            frame.Id = CanFrame.Extended | (id << AcceptanceFilter.ExtensionBits) | extension;
        }

        return usesExtendedIds && (HighByte(frameReply[2]) & RemoteBit) == 0;
    }

    /// <summary>Fills a transmit buffer, with no more words than the frame needs.</summary>
    public void LoadFrame(int buffer, int id, int length, int low, int high)
    {
        bool remote = id >= CanFrame.Remote;
        if (remote || length == 0)
        {
            WriteFrame(loadNoData, buffer, id, remote ? length | RemoteBit : length);
        }
        else if (length <= 4)
        {
            PutData(loadFourBytes, 3, low);
            WriteFrame(loadFourBytes, buffer, id, length);
        }
        else
        {
            PutData(loadEightBytes, 3, low);
            PutData(loadEightBytes, 5, high);
            WriteFrame(loadEightBytes, buffer, id, length);
        }
    }

    public void RequestToSend(int buffer)
    {
        requestToSend[0] = Word(BitModifyInstruction, TransmitControl(buffer));
        spi.Write(requestToSend);
    }

    /// <summary>Withdraws a buffer's frame, and leaves the buffer at the lowest priority.</summary>
    public void Abort(int buffer) => Modify(TransmitControl(buffer), 0xFF, 0);

    /// <summary>Writes four registers in a row, from the value's lowest byte up.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public void WriteRegisters(int address, int value)
    {
        writeRegisters[0] = Word(WriteInstruction, address);
        PutData(writeRegisters, 1, value);
        spi.Write(writeRegisters);
    }

    /// <summary>Writes an identifier into a filter or a mask.</summary>
    public void WriteIdentifier(int address, int id) =>
        WriteRegisters(address, Word(Sidh(id), Sidl(id)) | (Word(Eid8(id), Eid0(id)) << 16));

    [MethodImpl(MethodImplOptions.NoInlining)]
    public void Modify(int address, int mask, int value)
    {
        bitModify[0] = Word(BitModifyInstruction, address);
        bitModify[1] = Word(mask, value);
        spi.Write(bitModify);
    }

    private static int TransmitControl(int buffer) =>
        Mcp2515.Transmit0Control + Mcp2515.TransmitBufferRegisters * buffer;

    private static ushort Word(int firstByte, int secondByte) => (ushort)(firstByte | (secondByte << 8));

    private static int LowByte(int word) => word & 0xFF;

    private static int HighByte(int word) => word >> 8;

    private static void PutData(ushort[] words, int first, int data)
    {
        words[first] = (ushort)data;
        words[first + 1] = (ushort)(data >> 16);
    }

    private bool IsExtended(int id) => usesExtendedIds && id < 0;

    private int Sidh(int id) => (IsExtended(id) ? id >> 21 : id >> 3) & 0xFF;

    private int Sidl(int id) => IsExtended(id) ? ((id >> 13) & 0xE0) | ExtendedBit | ((id >> 16) & 3) : (id & 7) << 5;

    private int Eid8(int id) => IsExtended(id) ? (id >> 8) & 0xFF : 0;

    private int Eid0(int id) => IsExtended(id) ? id & 0xFF : 0;

    /// <summary>The bytes before the data are the instruction, SIDH, SIDL, EID8, EID0 and DLC.</summary>
    private void WriteFrame(ushort[] words, int buffer, int id, int dlc)
    {
        words[0] = Word(LoadBufferInstruction + 2 * buffer, Sidh(id));
        words[1] = Word(Sidl(id), Eid8(id));
        words[2] = Word(Eid0(id), dlc);
        spi.Write(words);
    }
}
