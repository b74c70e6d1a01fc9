using DcrCbf.Control;
using DcrCbf.Dynamics;

namespace DcrCbf.Scenarios.Walls;

/// <summary>A scenario's walls and the guards that they keep clear, with their geometry in double precision.</summary>
/// <param name="DerivedGuards">Whether the guards come from the robot, because the scenario names none.</param>
/// <param name="SlewCentre">
/// A first joint without end stops is counted within half a turn of this angle. Null for one that has them.
/// </param>
public sealed record Site(
    IReadOnlyList<Segment> Segments,
    IReadOnlyList<Guard> Guards,
    IReadOnlyList<Wall> Walls,
    bool DerivedGuards,
    double? SlewCentre
)
{
    public bool HasWalls => Walls.Count > 0;

    /// <summary>Whether the first joint turns about an upright axis, as radii and slew limits need.</summary>
    public bool Swings => IsUpright(Segments[0]);

    /// <summary>A point on the first joint's axis, about which the radii count.</summary>
    public Vector3 Pivot => Segments[0].Mount.Origin;

    public static bool IsUpright(Segment segment) => !segment.Slides && Math.Abs(segment.Mount.Rotation.Z.Z) > 1 - 1e-9;

    /// <summary>Whether a wall belongs to the ground, so that a tilt of the base moves the arm toward it.</summary>
    public static bool FeelsTilt(Wall wall) => wall.Kind is WallKind.Plane or WallKind.MaxRadius;

    /// <summary>The guards' centres at a position of the joints, in the root link's frame.</summary>
    public Vector3[] Centres(ReadOnlySpan<double> position)
    {
        ChainPose pose = new ChainPose(Segments).MoveTo(position);
        return [.. Guards.Select(guard => pose.Place(guard.Joint, guard.Centre))];
    }

    /// <summary>For each wall, the distance of the nearest guard; negative beyond it.</summary>
    public double[] Distances(ReadOnlySpan<double> position)
    {
        Vector3[] centres = Centres(position);
        double slew = position[0];
        return
        [
            .. Walls.Select(wall =>
                wall.Offset - Guards.Select((guard, i) => Extent(wall, guard, centres[i], slew)).Max()
            ),
        ];
    }

    /// <summary>How far toward a wall a guard reaches.</summary>
    /// <param name="slew">The first joint's position.</param>
    public double Extent(Wall wall, Guard guard, in Vector3 centre, double slew) =>
        wall.Kind switch
        {
            WallKind.Plane => wall.Normal.Dot(centre) + guard.Radius,
            WallKind.MaxRadius or WallKind.MinRadius => wall.Sign * Radial(centre).Length + guard.Radius,
            _ => wall.Sign * Slew(slew),
        };

    /// <summary>From the first joint's axis out to a point.</summary>
    public Vector3 Radial(in Vector3 point) => (point - Pivot) with { Z = 0 };

    /// <summary>The first joint's position as the slew limits count it.</summary>
    public double Slew(double position) =>
        SlewCentre is { } centre ? centre + Math.IEEERemainder(position - centre, Math.Tau) : position;
}
