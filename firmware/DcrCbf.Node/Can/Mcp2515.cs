namespace DcrCbf.Node;

/// <summary>The MCP2515's instructions, registers and bits. A one-byte instruction is followed by a zero byte, which is none.</summary>
public static class Mcp2515
{
    public const int Reset = 0xC0, Read = 0x03, Write = 0x02, BitModify = 0x05, ReadStatus = 0xA0;
    public const int ReadReceiveBuffer = 0x90, LoadTransmitBuffer = 0x40, RequestToSend = 0x80;

    public const int Filter0 = 0x00, Filter3 = 0x10, Mask0 = 0x20, Timing3 = 0x28, CanControl = 0x0F;
    public const int InterruptFlags = 0x2C, ErrorFlags = 0x2D, Transmit0Control = 0x30, Receive0Control = 0x60;

    public const int ModeBits = 0xE0, ConfigurationMode = 0x80;

    /// <summary>Normal mode without clock output. The prescaler bits make it differ from a data line stuck at 0 or 1.</summary>
    public const int Running = 0x01;

    public const int OverflowBits = 0xC0, BusOffBit = 0x20, TransmitRequest = 0x08, Rollover = 0x04, RemoteBit = 0x40;

    /// <summary>In the status byte; the first are also those of CANINTF.</summary>
    public const int ReceivedBits = 0x03, TransmitPendingBits = 0x54;

    /// <summary>Both in the word that READ STATUS returns, and their value when one frame has come and all else is quiet.</summary>
    public const int BusyBits = (ReceivedBits | TransmitPendingBits) << 8, OnlyFirstBuffer = 1 << 8;

    /// <summary>A data frame's SIDL with its remote and extended flags, its SIDH and its length, from the lowest byte up.</summary>
    public static int Header(int id, int length) => id << 5 | length << 16;
}
