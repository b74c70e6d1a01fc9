using DcrCbf.Control.Numerics;

namespace DcrCbf.Control.Walls;

/// <summary>Between a guard and a plane or a cylinder.</summary>
internal sealed class GuardGap : Gap
{
    /// <summary>The worst poses near the present one, and near that at which the joints stop.</summary>
    public readonly Approach FromPresent = new Approach();

    public readonly Approach FromStop = new Approach();

    /// <summary>Of the arm's reach.</summary>
    private const float SlackShare = 0.002f;

    private readonly Guard guard;
    private readonly WallKind kind;
    private readonly Geometry geometry;

    /// <summary>Into the wall at the guard's place, in the root link's frame.</summary>
    private readonly Point normal;

    public GuardGap(SiteSettings site, WallSettings wall, Guard guard, Geometry geometry)
        : base(SlackShare * site.Reach)
    {
        this.guard = guard;
        this.geometry = geometry;
        kind = wall.Kind;
        normal = kind == WallKind.Plane ? new Point(wall.Normal) : new Point();
    }

    public override void Measure() => Extent = Face(guard.MeasuredPlace) + guard.Radius;

    /// <summary>A long sweep can be near the wall at both its ends, so each gives a row.</summary>
    public override void Keep(float wanted)
    {
        ApproachSearch search = geometry.Search;
        search.Choose(guard, kind, normal, IsClosingTo(wanted));
        search.Run(fromStop: false);
        FromPresent.CopyFrom(search.Found);
        search.Run(fromStop: true);
        FromStop.CopyFrom(search.Found);

        CloseIn(wanted, Scalar.Max(FromPresent.Extent, FromStop.Extent) + guard.KeptRadius);
        bool isClosing = IsClosingTo(wanted);
        geometry.Room.Keep(FromPresent, Boundary - guard.KeptRadius, isClosing);
        geometry.Room.Keep(FromStop, Boundary - guard.KeptRadius, isClosing);
    }

    public override void Slide(float[] velocity)
    {
        Face(guard.Place);
        Deflection = geometry.Deflector.Deflect(velocity, guard, normal, Clearance, Deflection);
    }

    /// <summary>Turns a cylinder's normal to a place. Returns how far toward the wall that place lies.</summary>
    private float Face(Point place)
    {
        if (kind == WallKind.Plane)
        {
            return normal.Dot(place);
        }

        float sign = kind == WallKind.MaxRadius ? 1f : -1f;
        normal.CopyFrom(place);
        normal.Subtract(geometry.Sweeps[0].Mount.Origin);
        return sign * normal.MakeRadial(sign);
    }
}
