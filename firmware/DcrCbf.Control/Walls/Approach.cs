using DcrCbf.Control.Numerics;

namespace DcrCbf.Control.Walls;

/// <summary>The pose within the sweeps at which a guard comes nearest to a wall.</summary>
internal sealed class Approach
{
    /// <summary>How much farther each unit of a joint's position would take the guard from there.</summary>
    public readonly float[] Lever = Vector.Create();

    /// <summary>How far toward the wall the guard gets.</summary>
    public float Extent;

    public void CopyFrom(Approach other)
    {
        Extent = other.Extent;
        Vector.Copy(other.Lever, Lever);
    }
}
