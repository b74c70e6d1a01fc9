namespace DcrCbf.Node.Host;

/// <summary>What the host can tell a wall. The values are part of the host protocol.</summary>
public enum WallAction
{
    /// <summary>Moves it to a value, and switches it on.</summary>
    Set = 1,

    /// <summary>Sets it to where the farthest guard stands.</summary>
    Teach = 2,

    /// <summary>Puts it back as it was flashed.</summary>
    Release = 3,
}
