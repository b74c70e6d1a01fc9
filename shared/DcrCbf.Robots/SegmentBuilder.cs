using DcrCbf.Dynamics;
using DcrCbf.Robots.Urdf;

namespace DcrCbf.Robots;

/// <summary>
/// Walks a robot's tree from the root, and adds each link to the segment of the last moving joint above it.
/// </summary>
internal sealed class SegmentBuilder
{
    private readonly Mechanism mechanism;

    /// <summary>By the names of their joints.</summary>
    private readonly Dictionary<string, Segment> segments = [];

    private SegmentBuilder(Mechanism mechanism) => this.mechanism = mechanism;

    public static Segment[] Build(Mechanism mechanism)
    {
        var builder = new SegmentBuilder(mechanism);
        builder.Walk();
        return PerJoint.Of(builder.WithFollowers);
    }

    /// <summary>Where a link is on the segment that moves it, whether or not it has any mass.</summary>
    public static PlacedLink Place(Mechanism mechanism, string link)
    {
        UrdfModel model = mechanism.Model;
        UrdfJoint? above = model.Joints.FirstOrDefault(joint => joint.Child == link);
        List<UrdfJoint> path = above is null ? [] : model.PathTo(above);
        var root = new PlacedLink(model.Root, Segment: null, Pose.Identity);
        return path.Aggregate(root, new SegmentBuilder(mechanism).PlaceChild);
    }

    /// <summary>What a joint at this position adds to its origin.</summary>
    private static Pose Displacement(UrdfJoint joint, double position)
    {
        Matrix3 alignment = Matrix3.WithZ(joint.Axis);
        Pose moved = new Pose(alignment, default).Moved(joint.Kind == JointKind.Prismatic, position);
        return moved * new Pose(alignment.Transposed, default);
    }

    private void Walk()
    {
        UrdfModel model = mechanism.Model;
        var pending = new Stack<PlacedLink>([new PlacedLink(model.Root, Segment: null, Pose.Identity)]);
        while (pending.TryPop(out PlacedLink link))
        {
            if (link.Segment is not null)
            {
                Segment carrier = segments[link.Segment];
                Inertia body = model.Links[link.Name].Body.InParent(link.Pose);
                segments[link.Segment] = carrier with { Body = carrier.Body + body };
            }

            foreach (UrdfJoint joint in model.Below[link.Name].Where(mechanism.Bears))
            {
                pending.Push(PlaceChild(link, joint));
            }
        }
    }

    /// <summary>A joint that moves starts a segment.</summary>
    private PlacedLink PlaceChild(PlacedLink parent, UrdfJoint joint)
    {
        Pose origin = parent.Pose * joint.Origin;
        double rest = mechanism.RestOf(joint);
        Pose pose = rest == 0 ? origin : origin * Displacement(joint, rest);
        if (!mechanism.Moves(joint))
        {
            return new PlacedLink(joint.Child, parent.Segment, pose);
        }

        Matrix3 alignment = Matrix3.WithZ(joint.Axis);
        Pose mount = pose * new Pose(alignment, default);
        segments[joint.Name] = new Segment(joint.Kind == JointKind.Prismatic, mount, default)
        {
            Name = joint.Name,
            Carrier = parent.Segment,
        };
        return new PlacedLink(joint.Child, joint.Name, new Pose(alignment.Transposed, default));
    }

    /// <summary>A follower that moves nothing is left out, and costs nothing.</summary>
    private Segment WithFollowers(int leader)
    {
        IEnumerable<Follower> followers =
            from follower in mechanism.FollowersOf(leader)
            where mechanism.Bears(follower.Joint)
            select new Follower(segments[follower.Joint.Name], follower.Source.Multiplier);
        return segments[mechanism.Chain[leader].Name] with { Followers = [.. followers] };
    }

    /// <param name="Segment">The name of the joint that moves it rigidly; null for a link that none moves.</param>
    /// <param name="Pose">In the frame of its segment.</param>
    public readonly record struct PlacedLink(string Name, string? Segment, Pose Pose);
}
