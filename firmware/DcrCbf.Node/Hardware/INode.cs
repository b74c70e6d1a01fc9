using DcrCbf.Node.Status;

namespace DcrCbf.Node.Hardware;

/// <summary>The firmware as a board's main loop sees it, in its plain form or its specialised one.</summary>
public interface INode
{
    /// <summary>Runs one cycle. Call it once a period.</summary>
    void Cycle();

    /// <summary>Takes a frame, if one has come. Call it again and again between cycles.</summary>
    void Listen();

    NodeState State();
}
