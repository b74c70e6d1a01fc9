namespace DcrCbf.Node.Host;

/// <summary>The values are part of the host protocol.</summary>
public enum WallState
{
    Off = 0,

    /// <summary>Every guard is kept behind it.</summary>
    Holding = 1,

    /// <summary>A guard is beyond it or in its margin, or cannot stop short of that. It follows the guard back.</summary>
    Closing = 2,
}
