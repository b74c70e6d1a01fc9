using DcrCbf.Dynamics;
using DcrCbf.IO;

namespace DcrCbf.Robots.Urdf;

/// <param name="Body">In the link's frame.</param>
/// <param name="CentralTensor">About the centre of mass, as the file gives it.</param>
internal sealed record UrdfLink(string Name, Inertia Body, Matrix3 CentralTensor, SourceLocation Location);

internal sealed record UrdfJoint(
    string Name,
    string Type,
    string Parent,
    string Child,
    Pose Origin,
    Vector3 Axis,
    SourceLocation Location
)
{
    /// <summary>Null for a joint that cannot be controlled: fixed, floating or planar.</summary>
    public JointKind? Kind =>
        Type switch
        {
            "revolute" => JointKind.Revolute,
            "continuous" => JointKind.Continuous,
            "prismatic" => JointKind.Prismatic,
            _ => null,
        };

    public string? Mimics { get; init; }

    public double? Lower { get; init; }

    public double? Upper { get; init; }

    public double? Effort { get; init; }

    public double? Velocity { get; init; }
}

/// <summary>The links and joints of a URDF file, checked to form one tree.</summary>
internal sealed class UrdfModel
{
    private readonly Dictionary<string, UrdfJoint> above = [];

    public UrdfModel(string path, string name, IReadOnlyList<UrdfLink> links, IReadOnlyList<UrdfJoint> joints)
    {
        (Path, Name, Joints) = (path, name, joints);
        foreach (UrdfLink link in links)
        {
            if (!Links.TryAdd(link.Name, link))
            {
                throw link.Location.Error($"link '{link.Name}' is defined twice.");
            }
        }

        var names = new HashSet<string>();
        foreach (UrdfJoint joint in joints)
        {
            if (!names.Add(joint.Name))
            {
                throw joint.Location.Error($"joint '{joint.Name}' is defined twice.");
            }

            if (new[] { joint.Parent, joint.Child }.FirstOrDefault(link => !Links.ContainsKey(link)) is { } missing)
            {
                throw joint.Location.Error(
                    $"joint '{joint.Name}' names the missing link '{missing}'. {UserText.Suggest(missing, Links.Keys)}"
                );
            }

            if (!above.TryAdd(joint.Child, joint))
            {
                throw joint.Location.Error(
                    $"joint '{joint.Name}' closes a loop: link '{joint.Child}' is already the child of '{above[joint.Child].Name}'."
                );
            }
        }

        Below = joints.ToLookup(joint => joint.Parent);
        UrdfLink[] roots = [.. links.Where(link => !above.ContainsKey(link.Name))];
        HashSet<UrdfLink> reached = [.. roots.SelectMany(root => Subtree(root.Name))];
        if (joints.FirstOrDefault(joint => !reached.Contains(Links[joint.Child])) is { } looped)
        {
            throw looped.Location.Error($"the joints form a loop: no root link is above joint '{looped.Name}'.");
        }

        Root =
            roots.Length == 1
                ? roots[0].Name
                : throw (
                    roots.Length == 0
                        ? new SourceLocation(path).Error("the robot has no links.")
                        : roots[1]
                            .Location.Error(
                                $"no joint connects links '{roots[0].Name}' and '{roots[1].Name}'. A robot has one root link."
                            )
                );
    }

    public string Path { get; }

    public string Name { get; }

    public string Root { get; }

    public Dictionary<string, UrdfLink> Links { get; } = [];

    public IReadOnlyList<UrdfJoint> Joints { get; }

    /// <summary>The joints whose parent is a link.</summary>
    public ILookup<string, UrdfJoint> Below { get; }

    /// <summary>A link and all that hangs on it.</summary>
    public IEnumerable<UrdfLink> Subtree(string link)
    {
        var pending = new Queue<string>([link]);
        while (pending.TryDequeue(out string? next))
        {
            yield return Links[next];
            foreach (UrdfJoint joint in Below[next])
            {
                pending.Enqueue(joint.Child);
            }
        }
    }

    /// <summary>The joints from the root to this one, itself included.</summary>
    public List<UrdfJoint> PathTo(UrdfJoint joint)
    {
        List<UrdfJoint> path = [];
        for (UrdfJoint? step = joint; step is not null; step = above.GetValueOrDefault(step.Parent))
        {
            path.Add(step);
        }

        path.Reverse();
        return path;
    }
}
