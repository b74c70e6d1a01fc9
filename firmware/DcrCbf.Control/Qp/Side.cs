using DcrCbf.Control.Numerics;

namespace DcrCbf.Control.Qp;

/// <summary>One side of a constraint, as the half-space normal·x ≥ bound, with its Lagrange multiplier.</summary>
internal class Side
{
    public const int None = -1;

    /// <summary>Of about unit length.</summary>
    public readonly float[] Normal = Vector.Create();

    /// <summary>Twice the constraint's index, plus 1 for its upper side; or <see cref="None"/>.</summary>
    public int Id;

    public float Bound;
    public float Multiplier;

    /// <summary>
    /// What a barrier's row was multiplied by to give the normal. 0 for an actuator, which never yields.
    /// </summary>
    public float BarrierScale;

    public bool Exists => Id != None;

    public static int IdOf(int constraint, bool upper) => 2 * constraint + (upper ? 1 : 0);

    public static int ConstraintOf(int id) => id >> 1;

    public static bool IsUpper(int id) => (id & 1) != 0;

    public virtual void Clear()
    {
        Id = None;
        Vector.Clear(Normal);
        Bound = 0f;
        Multiplier = 0f;
        BarrierScale = 0f;
    }

    public void CopyFrom(Side other)
    {
        Id = other.Id;
        Vector.Copy(other.Normal, Normal);
        Bound = other.Bound;
        Multiplier = other.Multiplier;
        BarrierScale = other.BarrierScale;
    }
}
