using DcrCbf.Dynamics;
using DcrCbf.Robots.Urdf;

namespace DcrCbf.Robots;

/// <summary>
/// Walks a robot's tree from the root, and adds each link to the segment of the last chosen joint above it.
/// </summary>
internal static class SegmentBuilder
{
    /// <summary>In place of a segment's index, for the links that no chosen joint moves.</summary>
    private const int Base = -1;

    public static Segment[] Build(UrdfModel model, IReadOnlyList<UrdfJoint> chain)
    {
        var segments = new Segment[PerJoint.Count];
        var pending = new Stack<PlacedLink>([new PlacedLink(model.Root, Base, Pose.Identity)]);
        while (pending.TryPop(out PlacedLink link))
        {
            if (link.Segment != Base)
            {
                Segment carrier = segments[link.Segment];
                Inertia body = model.Links[link.Name].Body.InParent(link.Pose);
                segments[link.Segment] = carrier with { Body = carrier.Body + body };
            }

            int next = link.Segment + 1;
            foreach (UrdfJoint joint in model.Below[link.Name])
            {
                Pose pose = link.Pose * joint.Origin;
                if (joint == chain.ElementAtOrDefault(next))
                {
                    Matrix3 alignment = Matrix3.WithZ(joint.Axis);
                    Pose mount = pose * new Pose(alignment, default);
                    segments[next] = new Segment(joint.Kind == JointKind.Prismatic, mount, default);
                    pending.Push(new PlacedLink(joint.Child, next, new Pose(alignment.Transposed, default)));
                }
                else
                {
                    pending.Push(new PlacedLink(joint.Child, link.Segment, pose));
                }
            }
        }

        return segments;
    }

    /// <param name="Pose">In the frame of its segment.</param>
    private readonly record struct PlacedLink(string Name, int Segment, Pose Pose);
}
