using DcrCbf.IO;

namespace DcrCbf.Robots.Urdf;

/// <summary>Picks the four controlled joints out of a robot's tree.</summary>
internal static class ChainFinder
{
    /// <summary>Checks the user's choice; with none, the file must have exactly four moving joints.</summary>
    /// <param name="namedAt">Where the choice is, or should be, written.</param>
    public static IReadOnlyList<UrdfJoint> Select(UrdfModel model, IReadOnlyList<string>? names, SourceLocation namedAt)
    {
        UrdfJoint[] moving = [.. model.Joints.Where(joint => joint.Kind is not null && joint.Mimics is null)];
        if (moving.Length < 4)
        {
            throw new SourceLocation(model.Path).Error(
                $"the robot has {moving.Length} independent moving joints, and the controller needs four."
            );
        }

        if (names is null && moving.Length > 4)
        {
            throw namedAt.Error(
                $"the robot has {moving.Length} moving joints. Name four, with --joints or with joints under [robot]. {DescribeCandidates(model)}"
            );
        }

        if (names is not null && (names.Count != 4 || names.Distinct().Count() != 4))
        {
            throw namedAt.Error($"name four different joints, not: {UserText.Shorten(string.Join(", ", names))}.");
        }

        UrdfJoint[] chosen = names is null ? moving : [.. names.Select(name => Find(model, moving, name, namedAt))];
        UrdfJoint[] outward = [.. chosen.OrderBy(joint => model.PathTo(joint).Count)];
        List<UrdfJoint> path = model.PathTo(outward[3]);
        if (outward.FirstOrDefault(joint => !path.Contains(joint)) is { } stray)
        {
            throw namedAt.Error(
                $"joints '{stray.Name}' and '{outward[3].Name}' are on different branches, and the four must form one chain."
            );
        }

        return names is null || outward.SequenceEqual(chosen)
            ? outward
            : throw namedAt.Error($"name the joints from the base outward: {Join(outward)}.");
    }

    /// <summary>The arm, if leaving out wheels, fingers and dummy joints leaves one chain of four; otherwise null.</summary>
    public static IReadOnlyList<UrdfJoint>? Guess(UrdfModel model) =>
        Candidates(model) is [{ Count: 4 } only] ? only : null;

    public static string DescribeCandidates(UrdfModel model)
    {
        List<List<UrdfJoint>> chains = Candidates(model);
        return chains.Count == 0
            ? "No chain has four moving joints."
            : $"Candidates: {string.Join("; ", chains.Take(8).Select(chain => Join(chain.Take(20))))}. For example: --joints={Join(chains[0].Take(4))}";
    }

    private static List<List<UrdfJoint>> Candidates(UrdfModel model)
    {
        bool Counts(UrdfJoint joint) => joint.Kind is not null && joint.Mimics is null;

        // A finger has a twin that mimics it; a dummy joint carries next to nothing.
        bool IsTrim(UrdfJoint joint) =>
            model.Joints.Any(other => other.Mimics == joint.Name && other.Parent == joint.Parent)
            || model.Subtree(joint.Child).Sum(link => link.Body.Mass) <= 0.05 * model.Links[joint.Parent].Body.Mass;

        List<List<UrdfJoint>> chains = [];
        foreach (UrdfJoint leaf in model.Joints.Where(joint => !model.Below[joint.Child].Any()))
        {
            List<UrdfJoint> chain = [.. model.PathTo(leaf).Where(Counts)];
            while (chain.Count > 4 && IsTrim(chain[^1]))
            {
                chain.RemoveAt(chain.Count - 1);
            }

            chains.Add(chain);
        }

        // A chain that ends inside a longer one is no arm of its own.
        HashSet<string> inner = [.. chains.SelectMany(chain => chain.SkipLast(1)).Select(joint => joint.Name)];
        return
        [
            .. chains
                .Where(chain => chain.Count >= 4 && !inner.Contains(chain[^1].Name))
                .DistinctBy(chain => chain[^1].Name),
        ];
    }

    private static UrdfJoint Find(UrdfModel model, UrdfJoint[] moving, string name, SourceLocation namedAt) =>
        model.Joints.FirstOrDefault(joint => joint.Name == name) switch
        {
            null => throw namedAt.Error(
                $"the robot has no joint '{UserText.Shorten(name)}'. {UserText.Suggest(name, moving.Select(joint => joint.Name))}"
            ),
            { Kind: null } joint => throw namedAt.Error(
                $"joint '{name}' is {joint.Type}; only revolute, continuous and prismatic joints can be controlled."
            ),
            { Mimics: not null } joint => throw namedAt.Error(
                $"joint '{name}' mimics '{joint.Mimics}', so it has no drive of its own."
            ),
            var joint => joint,
        };

    private static string Join(IEnumerable<UrdfJoint> joints) => string.Join(",", joints.Select(joint => joint.Name));
}
