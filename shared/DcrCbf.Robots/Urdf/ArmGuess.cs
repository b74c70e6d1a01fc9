using System.Text.RegularExpressions;
using DcrCbf.Dynamics;

namespace DcrCbf.Robots.Urdf;

/// <summary>Ranks every run of four independent joints by how much it looks like the start of an arm.</summary>
internal sealed partial class ArmGuess
{
    /// <summary>In m.</summary>
    private const double LongestSlide = 100;

    private readonly UrdfModel model;

    /// <summary>For each independent joint, <see cref="UrdfModel.DriversOf"/>.</summary>
    private readonly List<List<UrdfJoint>> paths;

    private readonly HashSet<string> unlikely;

    private ArmGuess(UrdfModel model)
    {
        this.model = model;
        UrdfJoint[] independent = [.. model.Joints.Where(joint => joint.IsIndependent)];
        paths = [.. independent.Select(model.DriversOf)];
        IEnumerable<UrdfJoint> namedOtherwise = independent.Where(joint => OtherPart().IsMatch(Words(joint)));
        unlikely = [.. namedOtherwise.Concat(Chassis()).Concat(Travel()).Concat(Trunks()).Select(joint => joint.Name)];
    }

    /// <summary>The likeliest first. No two share a joint.</summary>
    public static IReadOnlyList<UrdfJoint[]> Rank(UrdfModel model) => new ArmGuess(model).Rank();

    /// <summary>A joint's name and its child's, with a space for each underscore and before each capital.</summary>
    private static string Words(UrdfJoint joint) =>
        WordBreak().Replace($"{joint.Name} {joint.Child}", " ").ToLowerInvariant();

    [GeneratedRegex(@"[^A-Za-z]+|(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])")]
    private static partial Regex WordBreak();

    [GeneratedRegex(@"\b[lr]?((fore|upper)?arm|shoulder|elbow|boom|stick|manipulator)\b")]
    private static partial Regex ArmPart();

    [GeneratedRegex(
        @"wheel|caster|steer|finger|thumb|\b[lr]?(track|leg|hip|knee|ankle|foot|head|neck|torso|virtual|odom)\b"
    )]
    private static partial Regex OtherPart();

    private List<UrdfJoint[]> Rank()
    {
        IEnumerable<UrdfJoint[]> runs = paths
            .Where(path => path.Count >= PerJoint.Count)
            .OrderBy(path => Last(path).Count(joint => unlikely.Contains(joint.Name)))
            .ThenByDescending(path => Last(path).Any(joint => ArmPart().IsMatch(Words(joint))))
            .ThenBy(path => path.SkipLast(PerJoint.Count).Count(joint => !unlikely.Contains(joint.Name)))
            .ThenByDescending(path => model.Subtree(path[^1].Child).Sum(link => link.Body.Mass))
            .ThenByDescending(path => model.Subtree(path[^1].Child).Count())
            .Select(Last);
        List<UrdfJoint[]> ranked = [];
        HashSet<string> taken = [];
        foreach (UrdfJoint[] run in runs.Where(run => !run.Any(joint => taken.Contains(joint.Name))))
        {
            ranked.Add(run);
            taken.UnionWith(run.Select(joint => joint.Name));
        }

        return ranked;

        static UrdfJoint[] Last(List<UrdfJoint> path) => [.. path.TakeLast(PerJoint.Count)];
    }

    /// <summary>Wheels, which are endless joints that end a branch side by side, and all that moves them.</summary>
    private IEnumerable<UrdfJoint> Chassis()
    {
        HashSet<string> inner = [.. paths.SelectMany(path => path.SkipLast(1)).Select(joint => joint.Name)];
        return paths
            .Where(path => path[^1].Kind == JointKind.Continuous && !inner.Contains(path[^1].Name))
            .Where(path => path.Count <= PerJoint.Count)
            .GroupBy(path => path[^1].Parent)
            .Where(axle => axle.Count() > 1)
            .SelectMany(axle => axle.SelectMany(path => path));
    }

    /// <summary>A slide longer than any machine, and all before it, stand for a base's travel.</summary>
    private IEnumerable<UrdfJoint> Travel() =>
        paths
            .Where(path => path[^1] is { Kind: JointKind.Prismatic, Range.Upper: > LongestSlide })
            .SelectMany(path => path);

    /// <summary>The joints on which more than one limb of four joints is mounted.</summary>
    private IEnumerable<UrdfJoint> Trunks() =>
        paths
            .Where(path => path.Count > PerJoint.Count)
            .Select(path => (Mount: path[^(PerJoint.Count + 1)], First: path[^PerJoint.Count]))
            .GroupBy(limb => limb.Mount.Name)
            .Where(limbs => limbs.DistinctBy(limb => limb.First.Name).Count() > 1)
            .Select(limbs => limbs.First().Mount);
}
