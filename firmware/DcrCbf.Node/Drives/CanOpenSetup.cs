namespace DcrCbf.Node;

/// <summary>The expedited SDO transfers that prepare one CiA 402 drive, in order, as the two halves of their frames.</summary>
public sealed class CanOpenSetup
{
    public readonly int[] Heads = new int[Count], Values = new int[Count];

    public const int Count = 30;

    private const int Invalid = int.MinValue;
    private int added;

    public CanOpenSetup(NodeSettings node, AxisSettings axis)
    {
        // The drive may still be enabled from before a reset of this board.
        Add(CanOpen.Download2, 0x6040, 0, CanOpen.QuickStop);

        // A rated torque other than the scenario's would scale every torque wrongly, so it is read and compared.
        Add(CanOpen.Upload, 0x6076, 0, axis.RatedTorque);

        // Control word and target torque; position and velocity; status word.
        MapPdo(0x1400, CanOpen.ReceivePdo1 + axis.NodeId, node.DelayTorque ? CanOpen.OnSync : CanOpen.OnEvent, 0x60400010, 0x60710010);
        MapPdo(0x1800, CanOpen.TransmitPdo1 + axis.NodeId, node.AnswerOnSync ? CanOpen.OnSync : CanOpen.SampledOnSyncSentOnRequest, 0x60640020, 0x606C0020);
        MapPdo(0x1801, CanOpen.TransmitPdo2 + axis.NodeId, node.AnswerOnSync ? CanOpen.OnEvent : CanOpen.OnRequest, 0x60410010, 0);

        Add(CanOpen.Download1, 0x6060, 0, CanOpen.CyclicSynchronousTorque);

        // The interpolation period, as a value and a power of ten.
        bool fine = node.PeriodMicroseconds % 1000 != 0;
        Add(CanOpen.Download1, 0x60C2, 1, node.PeriodMicroseconds / (fine ? 100 : 1000));
        Add(CanOpen.Download1, 0x60C2, 2, (fine ? -4 : -3) & 0xFF);

        // A quick stop ends disabled, and is also the answer to losing this node's heartbeat.
        Add(CanOpen.Download2, 0x605A, 0, 2);
        Add(CanOpen.Download2, 0x6007, 0, 3);
        Add(CanOpen.Download4, 0x1016, 1, node.ControllerNodeId << 16 | node.WatchdogMilliseconds);
        Add(CanOpen.Download2, 0x1017, 0, 10 * node.PeriodMicroseconds / 1000);
        Add(CanOpen.Download2, 0x6071, 0, 0);
    }

    /// <summary>CiA 301's procedure: invalidate the PDO, empty its mapping, fill it, count it, validate the PDO.</summary>
    private void MapPdo(int communication, int id, int type, int first, int second)
    {
        int mapping = communication + 0x200;
        Add(CanOpen.Download4, communication, 1, Invalid | id);
        Add(CanOpen.Download1, communication, 2, type);
        Add(CanOpen.Download1, mapping, 0, 0);
        Add(CanOpen.Download4, mapping, 1, first);
        if (second != 0)
        {
            Add(CanOpen.Download4, mapping, 2, second);
        }

        Add(CanOpen.Download1, mapping, 0, second != 0 ? 2 : 1);
        Add(CanOpen.Download4, communication, 1, id);
    }

    private void Add(int command, int index, int subIndex, int value)
    {
        Heads[added] = command | index << 8 | subIndex << 24;
        Values[added++] = value;
    }
}
