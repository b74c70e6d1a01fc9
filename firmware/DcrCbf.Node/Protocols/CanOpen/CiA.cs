namespace DcrCbf.Node.Protocols.CanOpen;

/// <summary>The numbers of CiA 301 and CiA 402 that the node uses.</summary>
public static class CiA
{
    // Identifiers of the predefined connection set, to which the node id is added from Emergency on.
    public const int Nmt = 0x000;
    public const int Sync = 0x080;
    public const int Emergency = 0x080;
    public const int TransmitPdo1 = 0x180;
    public const int ReceivePdo1 = 0x200;
    public const int TransmitPdo2 = 0x280;
    public const int SdoResponse = 0x580;
    public const int SdoRequest = 0x600;
    public const int Heartbeat = 0x700;
    public const int FunctionBits = 0x780;
    public const int NodeBits = 0x07F;

    public const int NmtStart = 0x01;
    public const int NmtPreOperational = 0x80;
    public const int BootUp = 0x00;
    public const int Operational = 0x05;
    public const int PreOperational = 0x7F;

    // The first byte of an expedited SDO.
    public const int Download1 = 0x2F;
    public const int Download2 = 0x2B;
    public const int Download4 = 0x23;
    public const int Downloaded = 0x60;
    public const int Upload = 0x40;
    public const int Uploaded4 = 0x43;
    public const int Abort = 0x80;
    public const int ExpeditedBit = 0x02;

    /// <summary>Whether the size is stated, and how many of the four data bytes are unused.</summary>
    public const int SizeBits = 0x0D;

    public const int StatusWordIndex = 0x6041;

    // PDO transmission types.
    public const int OnSync = 1;
    public const int SampledOnSyncSentOnRequest = 252;
    public const int OnRequest = 253;
    public const int OnEvent = 255;

    // Control words.
    public const int DisableVoltage = 0x00;
    public const int QuickStop = 0x02;
    public const int Shutdown = 0x06;
    public const int SwitchOn = 0x07;
    public const int EnableOperation = 0x0F;
    public const int FaultReset = 0x80;

    // Status words, under StateBits.
    public const int StateBits = 0x6F;
    public const int FaultBit = 0x08;
    public const int ReadyToSwitchOn = 0x21;
    public const int SwitchedOn = 0x23;
    public const int OperationEnabled = 0x27;
    public const int QuickStopActive = 0x07;

    public const int CyclicSynchronousVelocity = 9;
    public const int CyclicSynchronousTorque = 10;

    // Quick stop options. From the second on, the drive stays powered after its ramp.
    public const int QuickStopThenDisable = 2;
    public const int FirstHoldingQuickStop = 5;

    // What a drive does when it loses the node's heartbeat.
    public const int FaultOnLoss = 1;
    public const int DisableOnLoss = 2;
    public const int QuickStopOnLoss = 3;
}
