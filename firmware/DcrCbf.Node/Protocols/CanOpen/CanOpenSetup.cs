using DcrCbf.Node.Settings;
using static DcrCbf.Node.Protocols.CanOpen.CiA;

namespace DcrCbf.Node.Protocols.CanOpen;

/// <summary>The expedited SDO transfers that prepare one CiA 402 drive, in order.</summary>
internal sealed class CanOpenSetup
{
    public const int Count = 30;

    /// <summary>In a PDO's identifier.</summary>
    private const int InvalidBit = int.MinValue;

    // What a PDO carries: the index, the subindex and the length in bits.
    private const int ControlWordEntry = 0x60400010;
    private const int StatusWordEntry = 0x60410010;
    private const int PositionEntry = 0x60640020;
    private const int VelocityEntry = 0x606C0020;
    private const int TargetTorqueEntry = 0x60710010;
    private const int NoEntry = 0;

    private readonly int[] heads = new int[Count];
    private readonly int[] values = new int[Count];
    private int added;

    public CanOpenSetup(NodeSettings node, AxisSettings axis)
    {
        // The drive may still be enabled from before a reset of this board.
        Add(Download2, 0x6040, 0, QuickStop);

        // A rated torque other than the scenario's would scale every torque wrongly, so it is read and compared.
        Add(Upload, 0x6076, 0, axis.RatedTorque);

        int commandType = node.DelayTorque ? OnSync : OnEvent;
        int readingType = node.AnswerOnSync ? OnSync : SampledOnSyncSentOnRequest;
        int statusType = node.AnswerOnSync ? OnEvent : OnRequest;
        MapPdo(0x1400, ReceivePdo1 + axis.NodeId, commandType, ControlWordEntry, TargetTorqueEntry);
        MapPdo(0x1800, TransmitPdo1 + axis.NodeId, readingType, PositionEntry, VelocityEntry);
        MapPdo(0x1801, TransmitPdo2 + axis.NodeId, statusType, StatusWordEntry, NoEntry);

        Add(Download1, 0x6060, 0, CyclicSynchronousTorque);

        // The interpolation period, as a value and a power of ten.
        bool fine = node.PeriodMicroseconds % 1000 != 0;
        Add(Download1, 0x60C2, 1, node.PeriodMicroseconds / (fine ? 100 : 1000));
        Add(Download1, 0x60C2, 2, (fine ? -4 : -3) & 0xFF);

        // A quick stop ends disabled, and is also the answer to losing this node's heartbeat.
        Add(Download2, 0x605A, 0, 2);
        Add(Download2, 0x6007, 0, 3);
        Add(Download4, 0x1016, 1, (node.ControllerNodeId << 16) | node.WatchdogMilliseconds);

        // The drive's own heartbeat, every ten periods, and a target torque of zero.
        Add(Download2, 0x1017, 0, 10 * node.PeriodMicroseconds / 1000);
        Add(Download2, 0x6071, 0, 0);
    }

    /// <summary>The first four bytes of a request: its command, index and subindex.</summary>
    public int Head(int step) => heads[step];

    /// <summary>The last four bytes of a request.</summary>
    public int Data(int step) => IsUpload(step) ? 0 : values[step];

    /// <summary>Whether a response is about this step's object.</summary>
    public bool IsAnswer(int step, int head) => head >> 8 == heads[step] >> 8;

    /// <summary>
    /// Whether it confirms a download, or uploads the expected value. Bit 0, the stated size, is optional there.
    /// </summary>
    public bool IsSuccess(int step, int head, int value)
    {
        int command = head & 0xFF;
        return IsUpload(step) ? (command | 1) == Uploaded4 && value == values[step] : command == Downloaded;
    }

    private bool IsUpload(int step) => (heads[step] & 0xFF) == Upload;

    /// <summary>
    /// CiA 301's procedure: invalidate the PDO, empty its mapping, fill it, count it, validate the PDO.
    /// </summary>
    private void MapPdo(int communication, int id, int type, int firstEntry, int secondEntry)
    {
        int mapping = communication + 0x200;
        Add(Download4, communication, 1, InvalidBit | id);
        Add(Download1, communication, 2, type);
        Add(Download1, mapping, 0, 0);
        Add(Download4, mapping, 1, firstEntry);
        if (secondEntry != NoEntry)
        {
            Add(Download4, mapping, 2, secondEntry);
        }

        Add(Download1, mapping, 0, secondEntry != NoEntry ? 2 : 1);
        Add(Download4, communication, 1, id);
    }

    private void Add(int command, int index, int subIndex, int value)
    {
        heads[added] = command | (index << 8) | (subIndex << 24);
        values[added] = value;
        added++;
    }
}
