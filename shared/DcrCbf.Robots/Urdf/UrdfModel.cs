using DcrCbf.IO;

namespace DcrCbf.Robots.Urdf;

/// <summary>The links and joints of a URDF file, checked to form one tree.</summary>
internal sealed class UrdfModel
{
    private readonly Dictionary<string, UrdfJoint> above = [];

    public UrdfModel(string path, string name, IReadOnlyList<UrdfLink> links, IReadOnlyList<UrdfJoint> joints)
    {
        Path = path;
        Name = name;
        Joints = joints;
        IndexLinks(links);
        IndexJoints();
        Below = joints.ToLookup(joint => joint.Parent);
        Root = FindRoot(links);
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

    private void IndexLinks(IReadOnlyList<UrdfLink> links)
    {
        foreach (UrdfLink link in links)
        {
            if (!Links.TryAdd(link.Name, link))
            {
                throw link.Location.Error($"link '{link.Name}' is defined twice.");
            }
        }
    }

    private void IndexJoints()
    {
        var names = new HashSet<string>();
        foreach (UrdfJoint joint in Joints)
        {
            if (!names.Add(joint.Name))
            {
                throw joint.Location.Error($"joint '{joint.Name}' is defined twice.");
            }

            RequireLink(joint, joint.Parent);
            RequireLink(joint, joint.Child);
            if (!above.TryAdd(joint.Child, joint))
            {
                throw joint.Location.Error(
                    $"joint '{joint.Name}' closes a loop: "
                        + $"link '{joint.Child}' is already the child of '{above[joint.Child].Name}'."
                );
            }
        }
    }

    private void RequireLink(UrdfJoint joint, string link)
    {
        if (!Links.ContainsKey(link))
        {
            string hint = UserText.Suggest(link, Links.Keys);
            throw joint.Location.Error($"joint '{joint.Name}' names the missing link '{link}'. {hint}");
        }
    }

    private string FindRoot(IReadOnlyList<UrdfLink> links)
    {
        UrdfLink[] roots = [.. links.Where(link => !above.ContainsKey(link.Name))];
        HashSet<UrdfLink> reached = [.. roots.SelectMany(root => Subtree(root.Name))];
        if (Joints.FirstOrDefault(joint => !reached.Contains(Links[joint.Child])) is { } looped)
        {
            throw looped.Location.Error($"the joints form a loop: no root link is above joint '{looped.Name}'.");
        }

        return roots switch
        {
            [] => throw new SourceLocation(Path).Error("the robot has no links."),
            [var only] => only.Name,
            [var first, var second, ..] => throw second.Location.Error(
                $"no joint connects links '{first.Name}' and '{second.Name}'. A robot has one root link."
            ),
        };
    }
}
