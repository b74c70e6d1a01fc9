namespace DcrCbf.Node;

/// <summary>The usual cycle's traffic with four enabled drives through an MCP2515, at a third of the general way's cost.</summary>
internal sealed class QuickExchange
{
    private readonly Mcp2515Port port;
    private readonly Drive[] drives;
    private readonly Mcp2515Query[] queries = new Mcp2515Query[4];

    public QuickExchange(Mcp2515Port port, Drive[] drives, int answerTimeout)
    {
        this.port = port;
        this.drives = drives;
        for (int i = 0; i < 4; i++)
        {
            queries[i] = port.CreateQuery(i, drives[i].FeedbackId, drives[i].CommandId, answerTimeout);
        }
    }

    /// <summary>Sends three torques and loads the fourth, to go out with the first request. False if the chip is busy or the bus dead.</summary>
    public bool Load(float[] torque)
    {
        if (!port.Idle && !port.Refresh())
        {
            return false;
        }

        Drive[] drive = drives;
        Mcp2515Query[] query = queries;
        query[0].Load(drive[0].Encode(torque[0]));
        query[1].Load(drive[1].Encode(torque[1]));
        query[2].Load(drive[2].Encode(torque[2]));
        if (!port.SendLoaded())
        {
            return false;
        }

        query[3].Load(drive[3].Encode(torque[3]));
        return true;
    }

    /// <summary>Asks the drives in turn from this joint on. Returns the first whose reading was not admitted or has not come, or 4.</summary>
    public int Ask(int joint, bool loaded)
    {
        for (Mcp2515Query[] all = queries; joint < 4; joint++, loaded = false)
        {
            Mcp2515Query query = all[joint];
            if (!(query.Ask(loaded) ? drives[joint].TakeReading(query.Low, query.High, true) : drives[joint].Answered = false))
            {
                break;
            }
        }

        return joint;
    }

    /// <summary>Whether that joint's answer has been waited for long enough.</summary>
    public bool TimedOut(int joint)
    {
        bool timedOut = queries[joint].TimedOut;
        queries[joint].TimedOut = false;
        return timedOut;
    }
}
