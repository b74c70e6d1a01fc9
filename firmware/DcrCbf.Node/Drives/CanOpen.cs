namespace DcrCbf.Node;

/// <summary>The numbers of CiA 301 and CiA 402 that the node uses.</summary>
public static class CanOpen
{
    // Identifiers of the predefined connection set, to which the node id is added from Emergency on.
    public const int Nmt = 0x000, Sync = 0x080, Emergency = 0x080;
    public const int TransmitPdo1 = 0x180, ReceivePdo1 = 0x200, TransmitPdo2 = 0x280;
    public const int SdoResponse = 0x580, SdoRequest = 0x600, Heartbeat = 0x700;
    public const int FunctionBits = 0x780, NodeBits = 0x07F;

    public const int NmtStart = 0x01, NmtPreOperational = 0x80;
    public const int BootUp = 0x00, Operational = 0x05, PreOperational = 0x7F;

    // The first byte of an expedited SDO.
    public const int Download1 = 0x2F, Download2 = 0x2B, Download4 = 0x23, Downloaded = 0x60;
    public const int Upload = 0x40, Uploaded4 = 0x43, Abort = 0x80;

    // PDO transmission types.
    public const int OnSync = 1, SampledOnSyncSentOnRequest = 252, OnRequest = 253, OnEvent = 255;

    // Control words.
    public const int DisableVoltage = 0x00, QuickStop = 0x02, Shutdown = 0x06, SwitchOn = 0x07, EnableOperation = 0x0F, FaultReset = 0x80;

    // Status words, under StateBits.
    public const int StateBits = 0x6F, FaultBit = 0x08;
    public const int ReadyToSwitchOn = 0x21, SwitchedOn = 0x23, OperationEnabled = 0x27, QuickStopActive = 0x07;

    public const int CyclicSynchronousTorque = 10;
}
