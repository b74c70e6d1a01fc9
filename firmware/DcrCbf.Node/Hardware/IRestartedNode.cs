namespace DcrCbf.Node.Hardware;

/// <summary>What a board tells a new node, before its first cycle, of why it has started.</summary>
public interface IRestartedNode
{
    /// <summary>The board restarted itself because a cycle hung.</summary>
    void ReportHang();
}
