using DcrCbf.Dynamics;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Walls;

namespace DcrCbf.Cli.Reports;

/// <summary>An arm as points and the lines between them, in the root link's frame.</summary>
internal sealed class Skeleton
{
    /// <summary>An axis whose upward part is within this of 1 is upright.</summary>
    private const double Rounding = 1e-6;

    private readonly IReadOnlyList<Guard> guards;

    /// <summary>The four segments, and then those that a linkage moves.</summary>
    private readonly Part[] parts;

    /// <summary>In the last segment's frame.</summary>
    private readonly Vector3 tip;

    private readonly double headingAtZero;

    public Skeleton(ScenarioFile scenario)
    {
        IReadOnlyList<Segment> segments = scenario.Segments;
        guards = scenario.Site.Guards;
        parts =
        [
            .. PerJoint.Of(i => new Part(segments[i], i, Ratio: 1)),
            .. PerJoint.Indices.SelectMany(i =>
                segments[i].Followers.Select(follower => new Part(follower.Segment, i, follower.Ratio))
            ),
        ];
        tip = guards
            .Where(guard => guard.Joint == PerJoint.Last)
            .Select(guard => guard.Centre)
            .DefaultIfEmpty(2 * segments[PerJoint.Last].Body.Centre)
            .MaxBy(centre => centre.Length);
        Swing = segments[0].Slides || !IsUpright(segments[0].Mount) ? 0 : Math.Sign(segments[0].Mount.Rotation.Z.Z);
        headingAtZero = FindHeading([0, .. scenario.Run.Start[1..]]);
    }

    /// <summary>Among the points, after each segment's origin. The guards' centres follow it.</summary>
    public int Tip => parts.Length;

    /// <summary>Pairs of points.</summary>
    public IEnumerable<int[]> Links =>
        [.. parts.Select((part, i) => new[] { CarrierOf(part), i }).Where(link => link[0] >= 0), [PerJoint.Last, Tip]];

    /// <summary>How the first joint turns the arm about the vertical: 1, −1, or 0 where it does not.</summary>
    private int Swing { get; }

    /// <summary>The direction in which the arm reaches out, from the x axis toward the y axis.</summary>
    public double Heading(double firstJoint) => headingAtZero + Swing * firstJoint;

    public Vector3[] Points(double[] position) =>
        [
            .. Enumerable.Range(0, parts.Length).Select(i => Frame(i, position).Origin),
            Frame(PerJoint.Last, position).Place(tip),
            .. guards.Select(guard => Frame(guard.Joint, position).Place(guard.Centre)),
        ];

    private static bool IsUpright(Pose frame) => Math.Abs(frame.Rotation.Z.Z) > 1 - Rounding;

    /// <summary>Across the first axis about which the arm lifts, or else toward the tip.</summary>
    private double FindHeading(double[] position)
    {
        Vector3 outward = Frame(PerJoint.Last, position).Place(tip) - Frame(0, position).Origin;
        Vector3 along = PerJoint
            .Indices.Where(i => !parts[i].Segment.Slides)
            .Select(i => Frame(i, position))
            .Where(frame => !IsUpright(frame))
            .Select(frame => frame.Rotation.Z.Cross(new Vector3(0, 0, 1)))
            .FirstOrDefault(outward);
        Vector3 forward = along.Dot(outward) < 0 ? -1 * along : along;
        return Math.Atan2(forward.Y, forward.X);
    }

    /// <summary>−1 for the root link.</summary>
    private int CarrierOf(Part part) => Array.FindIndex(parts, other => other.Segment.Name == part.Segment.Carrier);

    private Pose Frame(int index, double[] position)
    {
        Part part = parts[index];
        int carrier = CarrierOf(part);
        Pose mount = carrier < 0 ? part.Segment.Mount : Frame(carrier, position) * part.Segment.Mount;
        return mount.Moved(part.Segment.Slides, part.Ratio * position[part.Leader]);
    }

    private sealed record Part(Segment Segment, int Leader, double Ratio);
}
