using DcrCbf.Control.Numerics;

namespace DcrCbf.Control.Qp;

/// <summary>A place in the working set. An empty one has a multiplier and a rate of zero.</summary>
internal sealed class WorkingSide : Side
{
    /// <summary>Its row of the working normals' pseudo-inverse, which Goldfarb and Idnani call N*.</summary>
    public readonly float[] InverseRow = Vector.Create();

    /// <summary>
    /// The entering normal's part along this one: how fast this multiplier falls as the entering one grows.
    /// </summary>
    public float Rate;

    public override void Clear()
    {
        base.Clear();
        Vector.Clear(InverseRow);
        Rate = 0f;
    }
}
