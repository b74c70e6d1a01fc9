namespace DcrCbf.Control.Qp;

/// <summary>lower ≤ a·x ≤ upper. A barrier may yield when the program is infeasible; an actuator may not.</summary>
internal abstract class Constraint
{
    public readonly int Index;
    public readonly bool IsBarrier;

    public float Lower;
    public float Upper;

    /// <summary>While the solution is outside the given bounds: the one that it did not pass.</summary>
    private float farBound;

    protected Constraint(int index, bool isBarrier)
    {
        Index = index;
        IsBarrier = isBarrier;
    }

    /// <summary>The factor that brings a to about unit length.</summary>
    public abstract float Scale { get; }

    /// <summary>a·x.</summary>
    public abstract float Value(float[] x);

    /// <summary>Exchanges crossed bounds, which violates them least. True if they were crossed.</summary>
    public bool Uncross()
    {
        float givenLower = Lower;
        if (givenLower <= Upper)
        {
            return false;
        }

        Lower = Upper;
        Upper = givenLower;
        return true;
    }

    /// <summary>Writes one of its sides as a half-space, with no multiplier yet.</summary>
    public void Describe(bool upper, Side side)
    {
        float factor = upper ? -Scale : Scale;
        side.Id = Side.IdOf(Index, upper);
        ScaleRow(factor, side.Normal);
        side.Bound = factor * (upper ? Upper : Lower);
        side.BarrierScale = IsBarrier ? Scale : 0f;
        side.Multiplier = 0f;
    }

    /// <summary>
    /// Lets the solution out through one side. There the penalty pulls with a constant force, so that side becomes the
    /// opposite bound of the region outside.
    /// </summary>
    public void PassOut(bool upper)
    {
        if (upper)
        {
            farBound = Lower;
            Lower = Upper;
            Upper = Scalar.Unbounded;
        }
        else
        {
            farBound = Upper;
            Upper = Lower;
            Lower = -Scalar.Unbounded;
        }
    }

    /// <summary>Lets the solution back in, through the one side that the region outside has.</summary>
    public void PassIn(bool upper)
    {
        if (upper)
        {
            Lower = Upper;
            Upper = farBound;
        }
        else
        {
            Upper = Lower;
            Lower = farBound;
        }
    }

    /// <summary>result = factor·a.</summary>
    protected abstract void ScaleRow(float factor, float[] result);
}
