namespace DcrCbf.Control.Walls;

/// <summary>One wall: what was flashed, what the host has made of it, and how the arm stands to it.</summary>
internal sealed class Wall
{
    /// <summary>Turns an offset into the value that the host gives, and back.</summary>
    public readonly float Sign;

    public readonly bool IsRequired;

    /// <summary>One for each guard, or a single one for a slew limit.</summary>
    public readonly Gap[] Gaps;

    /// <summary>The most extent that it allows. Never more than was flashed.</summary>
    public float Offset;

    public bool IsOn;
    public bool IsSetByHost;

    /// <summary>How far the farthest part of the arm reaches.</summary>
    public float Extent;

    /// <summary>Whether the arm is, or could not help getting, beyond it or into its margin; or may be.</summary>
    public bool IsClosing;

    /// <summary>Whether it holds the arm back or deflects it.</summary>
    public bool IsActive;

    /// <summary>Whether the arm has used up all of the joints' margins.</summary>
    public bool IsReached;

    /// <summary>A wall with less clearance than this many slacks counts as active.</summary>
    private const float ActiveSlacks = 5f;

    /// <summary>By this much a value that means the flashed one may exceed it.</summary>
    private const float Rounding = 2e-4f;

    private readonly float flashedOffset;
    private readonly bool flashedOn;
    private readonly float margin;

    public Wall(FilterSettings settings, WallSettings wall, Geometry geometry)
    {
        Sign = wall.Kind == WallKind.MinRadius || wall.Kind == WallKind.MinSlew ? -1f : 1f;
        IsRequired = wall.Required;
        flashedOffset = wall.Offset;
        flashedOn = wall.On;
        margin = wall.Margin;
        bool isSlew = wall.Kind == WallKind.MaxSlew || wall.Kind == WallKind.MinSlew;
        Gaps = new Gap[isSlew ? 1 : geometry.Guards.Length];
        for (int i = 0; i < Gaps.Length; i++)
        {
            Gaps[i] = isSlew
                ? new SlewGap(settings, wall.Kind, geometry.Sweeps[0])
                : new GuardGap(settings.Site, wall, geometry.Guards[i], geometry);
        }

        Release();
    }

    /// <summary>Negative beyond it.</summary>
    public float Distance => Offset - Extent;

    /// <summary>The boundary while it holds.</summary>
    private float Wanted => Offset - margin;

    /// <summary>Moves it and switches it on. False, with nothing changed, for an offset beyond the flashed one.</summary>
    public bool Set(float offset)
    {
        if (offset > flashedOffset + Rounding)
        {
            return false;
        }

        Offset = Scalar.Min(offset, flashedOffset);
        IsClosing = true;
        IsOn = true;
        IsSetByHost = true;
        return true;
    }

    /// <summary>Puts it back as it was flashed.</summary>
    public void Release()
    {
        Offset = flashedOffset;
        IsOn = flashedOn;
        IsClosing = flashedOn;
        IsSetByHost = false;
    }

    public void Restart()
    {
        foreach (Gap gap in Gaps)
        {
            gap.Restart();
        }
    }

    /// <summary>Follows the first <see cref="Keep()"/> after a restart.</summary>
    public void Forgive()
    {
        if (!IsOn)
        {
            return;
        }

        IsClosing = false;
        foreach (Gap gap in Gaps)
        {
            gap.Forgive(Wanted);
            IsClosing |= gap.IsClosingTo(Wanted);
        }
    }

    /// <summary>Narrows the joints' room.</summary>
    public void Keep()
    {
        Extent = -Scalar.Unbounded;
        IsClosing = false;
        IsActive = false;
        IsReached = false;
        foreach (Gap gap in Gaps)
        {
            gap.Measure();
            Extent = Scalar.Max(gap.Extent, Extent);
            if (IsOn)
            {
                Keep(gap);
            }
            else
            {
                gap.Restart();
            }
        }
    }

    public void Slide(float[] velocity)
    {
        foreach (Gap gap in Gaps)
        {
            // A wall that has just been switched on has no clearance yet.
            if (gap.Boundary < Scalar.Unbounded)
            {
                gap.Slide(velocity);
            }
        }
    }

    /// <summary>For a step that follows no joystick.</summary>
    public void EndSlide()
    {
        foreach (Gap gap in Gaps)
        {
            gap.Deflection = 0f;
        }
    }

    private void Keep(Gap gap)
    {
        gap.Keep(Wanted);
        IsClosing |= gap.IsClosingTo(Wanted);
        IsActive |= gap.Clearance < ActiveSlacks * gap.Slack || gap.Deflection > 0f;
        IsReached |= gap.Extent > gap.Boundary;
    }
}
