using DcrCbf.Files;
using DcrCbf.IO;

namespace DcrCbf.Robots.Urdf;

/// <summary>The links and joints of a URDF file, checked to form one tree.</summary>
internal sealed class UrdfModel
{
    private readonly Dictionary<string, UrdfJoint> above = [];
    private readonly Dictionary<string, UrdfJoint> named = [];
    private readonly Dictionary<string, Mimic?> sources;

    public UrdfModel(string path, string name, IReadOnlyList<UrdfLink> links, IReadOnlyList<UrdfJoint> joints)
    {
        Path = path;
        Name = name;
        Joints = joints;
        links = [.. links, .. UndefinedRoot(links, joints)];
        IndexLinks(links);
        IndexJoints();
        Below = joints.ToLookup(joint => joint.Parent);
        LooseLinks =
        [
            .. links.Where(link => joints.Count > 0 && !above.ContainsKey(link.Name) && !Below.Contains(link.Name)),
        ];
        Root = FindRoot([.. links.Except(LooseLinks)]);
        sources = joints.ToDictionary(joint => joint.Name, Trace);
    }

    public string Path { get; }

    public string Name { get; }

    public string Root { get; }

    public Dictionary<string, UrdfLink> Links { get; } = [];

    public IReadOnlyList<UrdfJoint> Joints { get; }

    /// <summary>The joints whose parent is a link.</summary>
    public ILookup<string, UrdfJoint> Below { get; }

    /// <summary>The links that no joint names.</summary>
    public IReadOnlyList<UrdfLink> LooseLinks { get; }

    /// <summary>Those outside the links and joints.</summary>
    public IReadOnlyList<UnreadPart> Unread { get; init; } = [];

    public UrdfJoint? Joint(string name) => named.GetValueOrDefault(name);

    /// <summary>
    /// A joint's position in terms of the joint at the end of its chain of leaders, which may be itself. Null where
    /// that chain breaks off, loops, or multiplies beyond any use.
    /// </summary>
    public Mimic? SourceOf(UrdfJoint joint) => sources[joint.Name];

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

    /// <summary>
    /// The independent joints that move an independent joint's child, from the base outward. A leader on a side branch,
    /// as in a palletiser, takes the place of its first follower.
    /// </summary>
    public List<UrdfJoint> DriversOf(UrdfJoint joint)
    {
        List<UrdfJoint> path = PathTo(joint);
        HashSet<string> listed = [.. path.Select(step => step.Name)];
        List<UrdfJoint> drivers = [];
        foreach (UrdfJoint step in path)
        {
            UrdfJoint? leader = SourceOf(step) is { Multiplier: not 0 } source ? Joint(source.Leader) : null;
            if (leader is { IsIndependent: true } && (step.IsIndependent || listed.Add(leader.Name)))
            {
                drivers.Add(leader);
            }
        }

        return drivers;
    }

    /// <summary>A file of an arm alone often names the link that it is mounted on without defining it.</summary>
    private static UrdfLink[] UndefinedRoot(IReadOnlyList<UrdfLink> links, IReadOnlyList<UrdfJoint> joints)
    {
        UrdfJoint[] onRoots = [.. joints.ExceptBy(joints.Select(joint => joint.Child), joint => joint.Parent)];
        if (onRoots is not [var mount] || links.Any(link => link.Name == mount.Parent))
        {
            return [];
        }

        InputException flaw = mount.Location.Error(
            $"joint '{mount.Name}' names the missing root link '{mount.Parent}'."
        );
        return [new UrdfLink(mount.Parent, default, default, mount.Location) { MassFlaw = flaw }];
    }

    private Mimic? Trace(UrdfJoint joint)
    {
        var source = new Mimic(joint.Name);
        for (int steps = 0; steps <= Joints.Count && Joint(source.Leader) is { } leader; steps++)
        {
            if (leader.Mimic is null)
            {
                return Math.Abs(source.Multiplier) + Math.Abs(source.Offset) <= InputLimits.Magnitude ? source : null;
            }

            source = source.Through(leader.Mimic);
        }

        return null;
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
        foreach (UrdfJoint joint in Joints)
        {
            if (!named.TryAdd(joint.Name, joint))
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
