namespace DcrCbf.Node;

/// <summary>The usual cycle's traffic with four enabled drives through an MCP2515, at a third of the general way's cost.</summary>
internal sealed class QuickExchange
{
    private readonly Mcp2515Port port;
    private readonly DriveQuery[] queries = new DriveQuery[4];

    public QuickExchange(Mcp2515Port port, IBoard board, Drive[] drives, int answerTimeout)
    {
        this.port = port;
        for (int i = 0; i < 4; i++)
        {
            // The first three joints' commands fill the three buffers, and the fourth's follows in buffer 2.
            queries[i] = new DriveQuery(drives[i], port, board, 2 - i % 3, answerTimeout);
        }
    }

    /// <summary>Sends three torques and loads the fourth, to go out with the first request. False if the chip is busy or the bus dead.</summary>
    public bool Load(float[] torque)
    {
        if (!port.Idle && !port.Refresh())
        {
            return false;
        }

        DriveQuery[] query = queries;
        query[0].Load(torque[0]);
        query[1].Load(torque[1]);
        query[2].Load(torque[2]);
        if (!port.SendLoaded())
        {
            return false;
        }

        query[3].Load(torque[3]);
        return true;
    }

    /// <summary>Asks the drives in turn from this joint on. Returns the first whose reading was not admitted or has not come, or 4.</summary>
    public int Ask(int joint, bool loaded, bool offer)
    {
        DriveQuery[] query = queries;
        return joint < 1 && !query[0].Ask(loaded, offer) ? 0
            : joint < 2 && !query[1].Ask(false, offer) ? 1
            : joint < 3 && !query[2].Ask(false, offer) ? 2
            : joint < 4 && !query[3].Ask(false, offer) ? 3
            : 4;
    }

    /// <summary>Whether that joint's answer has been waited for long enough.</summary>
    public bool TimedOut(int joint)
    {
        bool timedOut = queries[joint].TimedOut;
        queries[joint].TimedOut = false;
        return timedOut;
    }
}
