namespace DcrCbf.Node.Status;

/// <summary>The supervisor's state as the host sees it. The values are part of the host protocol.</summary>
public enum NodeState
{
    Boot = 0,
    Idle = 1,
    Armed = 2,
    Running = 3,
    Stopping = 4,
    Fault = 5,
}
