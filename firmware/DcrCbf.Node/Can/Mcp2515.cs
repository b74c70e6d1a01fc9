namespace DcrCbf.Node.Can;

/// <summary>The MCP2515's registers and bits.</summary>
internal static class Mcp2515
{
    public const int TransmitBuffers = 3;
    public const int TransmitBufferRegisters = 16;

    // Addresses. A filter or a mask takes four registers.
    public const int Filter0 = 0x00;
    public const int Filter1 = 0x04;
    public const int Filter2 = 0x08;
    public const int CanControl = 0x0F;
    public const int Filter3 = 0x10;
    public const int Filter4 = 0x14;
    public const int Filter5 = 0x18;
    public const int TransmitErrors = 0x1C;
    public const int Mask0 = 0x20;
    public const int Mask1 = 0x24;
    public const int Timing3 = 0x28;
    public const int InterruptFlags = 0x2C;
    public const int ErrorFlags = 0x2D;
    public const int Transmit0Control = 0x30;
    public const int Receive0Control = 0x60;
    public const int Receive1Control = 0x70;

    // In CANSTAT and CANCTRL.
    public const int ModeBits = 0xE0;
    public const int NormalMode = 0x00;
    public const int ConfigurationMode = 0x80;

    /// <summary>
    /// Normal mode without clock output. The prescaler bits make it differ from a data line stuck at 0 or 1.
    /// </summary>
    public const int Running = 0x01;

    // In CANINTF.
    public const int MessageErrorBit = 0x80;

    // In EFLG.
    public const int OverflowBits = 0xC0;
    public const int BusOffBit = 0x20;

    // In TXBnCTRL and RXB0CTRL.
    public const int TransmitRequestBit = 0x08;
    public const int RolloverBit = 0x04;

    // In the status byte; the first two are also those of CANINTF.
    public const int FirstReceivedBit = 0x01;
    public const int ReceivedBits = 0x03;
    public const int TransmitPendingBits = 0x54;
}
