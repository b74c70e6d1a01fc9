using DcrCbf.Dynamics;
using DcrCbf.IO;

namespace DcrCbf.Robots.Urdf;

/// <summary>Picks the four controlled joints out of a robot's tree.</summary>
internal static class ChainFinder
{
    private const int MostChainsShown = 8;
    private const int MostJointsShown = 20;

    /// <summary>Checks the user's choice; with none, the file must have exactly four moving joints.</summary>
    /// <param name="namedAt">Where the choice is, or should be, written.</param>
    public static IReadOnlyList<UrdfJoint> Select(UrdfModel model, IReadOnlyList<string>? names, SourceLocation namedAt)
    {
        UrdfJoint[] moving = [.. model.Joints.Where(joint => joint.IsIndependent)];
        if (moving.Length < PerJoint.Count)
        {
            RefuseUnknownTypes(model.Joints);
            throw new SourceLocation(model.Path).Error(
                $"the robot has {moving.Length} independent moving joints, and the controller needs four."
            );
        }

        if (names is not null)
        {
            return SelectNamed(model, names, namedAt);
        }

        if (moving.Length > PerJoint.Count)
        {
            throw namedAt.Error(
                $"the robot has {moving.Length} moving joints. "
                    + $"Name four, with --joints or with joints under [robot]. {DescribeCandidates(model)}"
            );
        }

        return AsChain(model, moving, namedAt);
    }

    /// <summary>A joint that can have a drive of its own.</summary>
    public static UrdfJoint FindIndependent(UrdfModel model, string name, SourceLocation namedAt)
    {
        if (model.Joint(name) is not { } found)
        {
            IEnumerable<string> choices = model.Joints.Where(joint => joint.IsIndependent).Select(joint => joint.Name);
            throw namedAt.Error(
                $"the robot has no joint '{UserText.Shorten(name)}'. {UserText.Suggest(name, choices)}"
            );
        }

        if (found.Kind is null)
        {
            RefuseUnknownTypes([found]);
            throw namedAt.Error(
                $"joint '{name}' is {found.Type}; only revolute, continuous and prismatic joints can be named."
            );
        }

        if (found.Mimic is not null)
        {
            throw namedAt.Error($"joint '{name}' mimics '{found.Mimic.Leader}', so it has no drive of its own.");
        }

        return found;
    }

    /// <summary>As --joints takes them.</summary>
    public static string Join(IEnumerable<UrdfJoint> joints) => string.Join(",", joints.Select(joint => joint.Name));

    /// <summary>A misspelt type is the likelier cause where a joint seems to be missing.</summary>
    private static void RefuseUnknownTypes(IEnumerable<UrdfJoint> joints)
    {
        if (joints.FirstOrDefault(joint => !UrdfJoint.Types.Contains(joint.Type)) is { } unknown)
        {
            throw unknown.Flaws[^1].Error;
        }
    }

    private static UrdfJoint[] SelectNamed(UrdfModel model, IReadOnlyList<string> names, SourceLocation namedAt)
    {
        if (names.Count != PerJoint.Count || names.Distinct().Count() != PerJoint.Count)
        {
            throw namedAt.Error($"name four different joints, not: {UserText.Shorten(string.Join(", ", names))}.");
        }

        UrdfJoint[] chosen = [.. names.Select(name => FindIndependent(model, name, namedAt))];
        UrdfJoint[] outward = AsChain(model, chosen, namedAt);
        if (!outward.SequenceEqual(chosen))
        {
            throw namedAt.Error($"name the joints from the base outward: {Join(outward)}.");
        }

        return outward;
    }

    /// <summary>The joints from the base outward. All must move the child of the last.</summary>
    private static UrdfJoint[] AsChain(UrdfModel model, UrdfJoint[] joints, SourceLocation namedAt)
    {
        List<UrdfJoint> drivers = joints.Select(model.DriversOf).OrderBy(path => path.Count(joints.Contains)).Last();
        if (joints.Except(drivers).FirstOrDefault() is { } stray)
        {
            throw namedAt.Error(
                $"joints '{stray.Name}' and '{drivers[^1].Name}' are on different branches, "
                    + "and the four must form one chain."
            );
        }

        return [.. drivers.Where(joints.Contains)];
    }

    /// <summary>Each candidate is shown with the longest run of joints that it is part of.</summary>
    private static string DescribeCandidates(UrdfModel model)
    {
        IReadOnlyList<UrdfJoint[]> arms = ArmGuess.Rank(model);
        if (arms.Count == 0)
        {
            return "No chain has four moving joints.";
        }

        List<UrdfJoint>[] paths = [.. model.Joints.Where(joint => joint.IsIndependent).Select(model.DriversOf)];
        IEnumerable<string> shown = arms.Take(MostChainsShown).Select(WholeChain).Distinct();
        return $"Candidates: {string.Join("; ", shown)}. The likeliest arm: --joints={Join(arms[0])}";

        string WholeChain(UrdfJoint[] arm) =>
            Join(paths.Where(path => path.Contains(arm[^1])).MaxBy(path => path.Count)!.Take(MostJointsShown));
    }
}
