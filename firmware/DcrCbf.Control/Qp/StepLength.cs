using static DcrCbf.Control.Numerics.Dimensions;

namespace DcrCbf.Control.Qp;

/// <summary>The ratio test: by how much the entering side's multiplier can grow, and what stops it there.</summary>
internal sealed class StepLength
{
    /// <summary>Values of <see cref="Blocker"/>, besides the places of the working set.</summary>
    public const int Nothing = -1;

    public const int EnteringSide = JointCount;

    public float Length;
    public int Blocker;
    public int BlockingId;

    /// <summary>Whether the blocker's multiplier has reached its cap, and not zero.</summary>
    public bool Yields;

    private const float Endless = 1e37f;
    private const float NegligibleRate = 1e-6f;

    private readonly WorkingSet working;
    private readonly Side entering;

    public StepLength(WorkingSet working, Side entering)
    {
        this.working = working;
        this.entering = entering;
    }

    public bool IsEndless => Length == Endless;

    /// <summary>Until the entering side is met, or a working multiplier falls to zero.</summary>
    public void Choose(float violation)
    {
        Length = working.HasDirection ? violation / working.DirectionSquared : Endless;
        Blocker = Nothing;
        BlockingId = Side.None;
        Yields = false;
        for (int place = 0; place < JointCount; place++)
        {
            WorkingSide side = working.Sides[place];
            if (side.Rate > NegligibleRate && side.Multiplier < Length * side.Rate)
            {
                Block(side.Multiplier / side.Rate, place, side);
            }
        }
    }

    /// <summary>
    /// Shortens it to where a barrier's multiplier reaches its cap, which is the price over its scale.
    /// </summary>
    public void StopAtCaps(float price)
    {
        for (int place = 0; place < JointCount; place++)
        {
            WorkingSide side = working.Sides[place];
            if (side.Rate < -NegligibleRate && side.BarrierScale > 0f)
            {
                YieldIfSooner((side.Multiplier - price / side.BarrierScale) / side.Rate, place, side);
            }
        }

        if (entering.BarrierScale > 0f)
        {
            YieldIfSooner(price / entering.BarrierScale - entering.Multiplier, EnteringSide, entering);
        }
    }

    private void YieldIfSooner(float length, int blocker, Side side)
    {
        if (length < Length)
        {
            Block(length, blocker, side);
            Yields = true;
        }
    }

    private void Block(float length, int blocker, Side side)
    {
        Length = length;
        Blocker = blocker;
        BlockingId = side.Id;
    }
}
