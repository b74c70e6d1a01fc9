using DcrCbf.Control.Walls;

namespace DcrCbf.Node.Host;

/// <summary>The host's last command to one wall, and the answer to it.</summary>
internal sealed class WallRequest
{
    public readonly Wall Wall;

    /// <summary>Whether the next three wait to be obeyed.</summary>
    public bool IsPending;

    public WallAction Action;
    public float Value;
    public int Counter;

    public WallAnswer Answer;
    public int AnsweredCounter;

    /// <summary>Whether the host has yet to hear the answer.</summary>
    public bool IsAnswerDue;

    public WallRequest(Wall wall) => Wall = wall;

    /// <summary>Whether the node will not arm until the host has set this wall.</summary>
    public bool IsAwaited => Wall.IsRequired && !Wall.IsSetByHost;
}
