namespace DcrCbf.Node.Status;

/// <summary>The status LED's patterns.</summary>
public static class Blink
{
    /// <summary>Boot: a short flash each second. Idle: slow. Drives enabled: steady. Fault: fast.</summary>
    public static bool IsLit(NodeState state, int microseconds)
    {
        int sixteenth = (microseconds >> 16) & 15;
        return state switch
        {
            NodeState.Boot => sixteenth == 0,
            NodeState.Idle => sixteenth < 8,
            NodeState.Fault => (sixteenth & 1) == 0,
            _ => true,
        };
    }
}
