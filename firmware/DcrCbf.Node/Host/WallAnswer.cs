namespace DcrCbf.Node.Host;

/// <summary>What became of the host's last command to a wall. The values are part of the host protocol.</summary>
public enum WallAnswer
{
    None = 0,
    Taken = 1,

    /// <summary>It would have been looser than what was flashed.</summary>
    TooLoose = 2,

    /// <summary>It cannot be taught, because the node does not know where the arm is.</summary>
    NoReadings = 3,

    /// <summary>A required wall cannot be released.</summary>
    Required = 4,
}
