namespace DcrCbf.Control.Walls;

/// <summary>A lever that is held against a joint's limit moves no guard, and so must not count toward a deflection.</summary>
internal sealed class EndStops
{
    /// <summary>Of the range. Over this last part before a boundary, a speed counts less and less.</summary>
    private const float FadingShare = 0.02f;

    private readonly bool isContinuous;
    private readonly float lower;
    private readonly float upper;
    private readonly float fading;

    public EndStops(JointSettings joint)
    {
        isContinuous = joint.Continuous;
        lower = joint.Lower + joint.Margin;
        upper = joint.Upper - joint.Margin;
        fading = FadingShare * (joint.Upper - joint.Lower);
    }

    /// <summary>What they leave of a speed at a position.</summary>
    public float Leave(float speed, float position)
    {
        if (isContinuous)
        {
            return speed;
        }

        float distance = speed > 0f ? upper - position : position - lower;
        return speed * Scalar.Clamp(distance / fading, 0f, 1f);
    }
}
