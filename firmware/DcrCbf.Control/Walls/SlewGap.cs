namespace DcrCbf.Control.Walls;

/// <summary>Between the first joint and a limit on its angle.</summary>
internal sealed class SlewGap : Gap
{
    /// <summary>In rad.</summary>
    private const float SlewSlack = 0.002f;

    private const float Turn = 6.2831853f;
    private const float MostTurns = 1e6f;

    private readonly Sweep sweep;
    private readonly float sign;
    private readonly bool isContinuous;
    private readonly float centre;

    public SlewGap(FilterSettings settings, WallKind kind, Sweep sweep)
        : base(SlewSlack)
    {
        this.sweep = sweep;
        sign = kind == WallKind.MaxSlew ? 1f : -1f;
        isContinuous = settings.Joints[0].Continuous;
        centre = settings.Site.SlewCentre;
    }

    public override void Measure()
    {
        float angle = sweep.Reading;
        if (isContinuous)
        {
            angle -= Turn * Scalar.Round((angle - centre) / Turn, MostTurns);
        }

        Extent = sign * angle;
    }

    /// <summary>No other joint needs a part of this clearance.</summary>
    public override void Keep(float wanted)
    {
        float ahead = sign > 0f ? sweep.Upper - sweep.Reading : sweep.Reading - sweep.Lower;
        CloseIn(wanted, Extent + ahead);
        sweep.Limit(sign, Clearance, IsClosingTo(wanted));
    }
}
