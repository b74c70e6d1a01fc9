using DcrCbf.Dynamics;
using DcrCbf.IO;
using DcrCbf.Robots.Urdf;

namespace DcrCbf.Robots;

/// <summary>A chain of four moving joints from a URDF file. Every other joint is locked at zero and its mass is carried.</summary>
public sealed class Arm
{
    internal Arm(UrdfModel model, IReadOnlyList<UrdfJoint> chain)
    {
        Name = model.Name;
        Path = model.Path;
        Joints = [.. chain.Select(joint => new ArmJoint(joint))];
        Locked =
        [
            .. model.Joints.Where(joint => joint.Type != "fixed" && !chain.Contains(joint)).Select(joint => joint.Name),
        ];
        Segments = Merge(model, chain);
        LastLinkToSegment = Matrix3.WithZ(chain[3].Axis).Transposed;
        Warnings = [.. ArmInspection.OfLinks(model, chain, Segments)];
    }

    /// <summary>The robot's name in the file.</summary>
    public string Name { get; }

    /// <summary>The four joints, from the base outward.</summary>
    public IReadOnlyList<ArmJoint> Joints { get; }

    /// <summary>Masses and inertias that look like placeholders, each with its place in the file.</summary>
    public IReadOnlyList<string> Warnings { get; }

    internal string Path { get; }

    internal IReadOnlyList<string> Locked { get; }

    internal IReadOnlyList<Segment> Segments { get; }

    /// <summary>Turns coordinates of the last joint's child link into those of the last segment.</summary>
    internal Matrix3 LastLinkToSegment { get; }

    /// <summary>Reads an arm. Meshes are never opened.</summary>
    /// <param name="path">The URDF file.</param>
    /// <param name="joints">Four joint names from the base outward, or null if the file has exactly four moving joints.</param>
    /// <exception cref="InputException">The file cannot be read, or describes no usable arm.</exception>
    public static Arm Load(string path, IReadOnlyList<string>? joints)
    {
        UrdfModel model = UrdfReader.Read(path);
        return new Arm(model, ChainFinder.Select(model, joints, new SourceLocation(path)));
    }

    /// <summary>Evaluates the dynamics in double precision, with gravity 9.81 m/s² along −z of the root link.</summary>
    /// <param name="position">q, four values.</param>
    /// <param name="velocity">v, four values.</param>
    /// <returns>The four rows of M(q), and C·v + G.</returns>
    public (double[][] Mass, double[] Bias) Evaluate(ReadOnlySpan<double> position, ReadOnlySpan<double> velocity)
    {
        var dynamics = new ArmDynamics(Segments);
        dynamics.Evaluate(position, velocity);
        return ([.. dynamics.Mass.Chunk(4)], dynamics.Bias);
    }

    /// <summary>Walks the tree from the root and adds each link to the segment of the last chosen joint above it.</summary>
    private static Segment[] Merge(UrdfModel model, IReadOnlyList<UrdfJoint> chain)
    {
        var segments = new Segment[4];
        var pending = new Stack<(string Link, int Segment, Pose Pose)>([(model.Root, -1, Pose.Identity)]);
        while (pending.TryPop(out (string Link, int Segment, Pose Pose) at))
        {
            if (at.Segment >= 0)
            {
                segments[at.Segment] = segments[at.Segment] with
                {
                    Body = segments[at.Segment].Body + model.Links[at.Link].Body.InParent(at.Pose),
                };
            }

            foreach (UrdfJoint joint in model.Below[at.Link])
            {
                Pose pose = at.Pose * joint.Origin;
                if (at.Segment < 3 && joint == chain[at.Segment + 1])
                {
                    Matrix3 alignment = Matrix3.WithZ(joint.Axis);
                    segments[at.Segment + 1] = new Segment(
                        joint.Kind == JointKind.Prismatic,
                        pose * new Pose(alignment, default),
                        default
                    );
                    pending.Push((joint.Child, at.Segment + 1, new Pose(alignment.Transposed, default)));
                }
                else
                {
                    pending.Push((joint.Child, at.Segment, pose));
                }
            }
        }

        return segments;
    }
}
