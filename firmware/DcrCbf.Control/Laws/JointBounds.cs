namespace DcrCbf.Control.Laws;

/// <summary>What the barriers allow of one joint's acceleration, or of its speed command.</summary>
internal sealed class JointBounds
{
    public float Lower;
    public float Upper;

    public void Set(float lower, float upper)
    {
        Lower = lower;
        Upper = upper;
    }

    /// <summary>Narrows them to another barrier's, which wins where the two disagree.</summary>
    public void Overrule(float lower, float upper)
    {
        if (upper < Upper)
        {
            Set(Scalar.Min(upper, Lower), upper);
        }

        if (lower > Lower)
        {
            Set(lower, Scalar.Max(lower, Upper));
        }
    }

    public float Clamp(float desired) => Scalar.Clamp(desired, Lower, Upper);
}
