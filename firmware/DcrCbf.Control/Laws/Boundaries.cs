using DcrCbf.Control.Walls;

namespace DcrCbf.Control.Laws;

/// <summary>
/// The positions that one joint is kept between: its limits less the margin. A boundary that the joint starts beyond is
/// moved to it, and creeps home.
/// </summary>
internal sealed class Boundaries
{
    public float Lower;
    public float Upper;

    private readonly float lowerHome;
    private readonly float upperHome;
    private readonly float creepStep;
    private bool displaced;

    public Boundaries(JointSettings joint, float period)
    {
        lowerHome = joint.Continuous ? -Scalar.Unbounded : joint.Lower + joint.Margin;
        upperHome = joint.Continuous ? Scalar.Unbounded : joint.Upper - joint.Margin;
        creepStep = joint.ReturnSpeed * period;
    }

    /// <summary>With the room that any walls leave. They cannot push the joint past its other boundary.</summary>
    public float LowerWithin(Sweep sweep) => sweep == null ? Lower : Scalar.Clamp(sweep.LowerRoom, Lower, Upper);

    public float UpperWithin(Sweep sweep) => sweep == null ? Upper : Scalar.Clamp(sweep.UpperRoom, Lower, Upper);

    public void Restart(float position)
    {
        Lower = Scalar.Min(position, lowerHome);
        Upper = Scalar.Max(position, upperHome);
        displaced = position < lowerHome || position > upperHome;
    }

    /// <summary>Moves a displaced boundary one step home, or to the joint where that has moved inward faster.</summary>
    public void Creep(float position)
    {
        if (!displaced)
        {
            return;
        }

        if (Lower < lowerHome)
        {
            Lower = Scalar.Min(Scalar.Max(Lower + creepStep, position), lowerHome);
        }
        else
        {
            Upper = Scalar.Max(Scalar.Min(Upper - creepStep, position), upperHome);
        }

        displaced = Lower < lowerHome || Upper > upperHome;
    }
}
