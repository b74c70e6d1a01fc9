namespace DcrCbf.Control.Numerics;

/// <summary>The sizes that the whole firmware is built for.</summary>
internal static class Dimensions
{
    public const int JointCount = 4;

    /// <summary>One bit for each joint.</summary>
    public const int AllJoints = (1 << JointCount) - 1;
}
