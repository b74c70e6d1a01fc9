namespace DcrCbf.Control.Walls;

/// <summary>What lies between one wall and one part of the arm. Extents count toward the wall.</summary>
internal abstract class Gap
{
    /// <summary>How far that part reaches now.</summary>
    public float Extent;

    /// <summary>The extent that is kept. It lies beyond the wall's own while that cannot be kept yet.</summary>
    public float Boundary;

    /// <summary>From the sweeps' extent to the boundary.</summary>
    public float Clearance;

    /// <summary>The share of a joystick's speed into the wall that is taken away.</summary>
    public float Deflection;

    /// <summary>What a boundary that closes in leaves free, so that noise does not push the arm along.</summary>
    public readonly float Slack;

    /// <summary>Of its margin. An arm that has stopped at a wall stands no farther in it than this.</summary>
    private const float RestingShare = 0.25f;

    protected Gap(float slack) => Slack = slack;

    /// <summary>Whether the boundary has not come in to the wanted one yet.</summary>
    public bool IsClosingTo(float wanted) => Boundary > wanted;

    /// <summary>Forgets how far the boundary has closed in.</summary>
    public void Restart()
    {
        Boundary = Scalar.Unbounded;
        Deflection = 0f;
    }

    /// <summary>For an arm at rest. One that has used only a little of its margin is behind the wall.</summary>
    public void Forgive(float wanted)
    {
        float sweptExtent = Boundary - Clearance;
        if (sweptExtent - wanted <= RestingShare * (sweptExtent - Extent))
        {
            Boundary = wanted;
        }
    }

    public abstract void Measure();

    /// <summary>Narrows the joints' room so that the sweeps stay within a boundary, or get no farther beyond it.</summary>
    public abstract void Keep(float wanted);

    /// <summary>Turns a joystick's joint speeds along the wall.</summary>
    public virtual void Slide(float[] velocity) { }

    /// <summary>Sweeps that are behind the wanted boundary get no slack, and those just beyond it little.</summary>
    protected void CloseIn(float wanted, float sweptExtent)
    {
        float slack = Scalar.Min(sweptExtent - wanted, Slack);
        Boundary = Scalar.Max(Scalar.Min(sweptExtent + slack, Boundary), wanted);
        Clearance = Boundary - sweptExtent;
    }
}
