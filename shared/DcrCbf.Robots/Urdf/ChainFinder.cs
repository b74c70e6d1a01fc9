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
        UrdfJoint[] moving = [.. model.Joints.Where(IsIndependent)];
        if (moving.Length < PerJoint.Count)
        {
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

    /// <summary>The arm, if leaving out wheels, fingers and dummy joints leaves one chain of four.</summary>
    public static IReadOnlyList<UrdfJoint>? Guess(UrdfModel model) =>
        Candidates(model) is [{ Count: PerJoint.Count } only] ? only : null;

    private static UrdfJoint[] SelectNamed(UrdfModel model, IReadOnlyList<string> names, SourceLocation namedAt)
    {
        if (names.Count != PerJoint.Count || names.Distinct().Count() != PerJoint.Count)
        {
            throw namedAt.Error($"name four different joints, not: {UserText.Shorten(string.Join(", ", names))}.");
        }

        UrdfJoint[] chosen = [.. names.Select(name => Find(model, name, namedAt))];
        UrdfJoint[] outward = AsChain(model, chosen, namedAt);
        if (!outward.SequenceEqual(chosen))
        {
            throw namedAt.Error($"name the joints from the base outward: {Join(outward)}.");
        }

        return outward;
    }

    /// <summary>The joints from the base outward. They must lie on one branch.</summary>
    private static UrdfJoint[] AsChain(UrdfModel model, UrdfJoint[] joints, SourceLocation namedAt)
    {
        UrdfJoint[] outward = [.. joints.OrderBy(joint => model.PathTo(joint).Count)];
        UrdfJoint last = outward[^1];
        if (outward.Except(model.PathTo(last)).FirstOrDefault() is { } stray)
        {
            throw namedAt.Error(
                $"joints '{stray.Name}' and '{last.Name}' are on different branches, and the four must form one chain."
            );
        }

        return outward;
    }

    private static string DescribeCandidates(UrdfModel model)
    {
        List<List<UrdfJoint>> chains = Candidates(model);
        if (chains.Count == 0)
        {
            return "No chain has four moving joints.";
        }

        IEnumerable<string> shown = chains.Take(MostChainsShown).Select(chain => Join(chain.Take(MostJointsShown)));
        return $"Candidates: {string.Join("; ", shown)}. For example: --joints={Join(chains[0].Take(PerJoint.Count))}";
    }

    private static List<List<UrdfJoint>> Candidates(UrdfModel model)
    {
        IEnumerable<UrdfJoint> leaves = model.Joints.Where(joint => !model.Below[joint.Child].Any());
        List<List<UrdfJoint>> chains = [.. leaves.Select(leaf => TrimmedChain(model, leaf))];

        // A chain that ends inside a longer one is no arm of its own.
        HashSet<string> inner = [.. chains.SelectMany(chain => chain.SkipLast(1)).Select(joint => joint.Name)];
        return
        [
            .. chains
                .Where(chain => chain.Count >= PerJoint.Count && !inner.Contains(chain[^1].Name))
                .DistinctBy(chain => chain[^1].Name),
        ];
    }

    private static List<UrdfJoint> TrimmedChain(UrdfModel model, UrdfJoint leaf)
    {
        List<UrdfJoint> chain = [.. model.PathTo(leaf).Where(IsIndependent)];
        while (chain.Count > PerJoint.Count && (IsFinger(model, chain[^1]) || IsDummy(model, chain[^1])))
        {
            chain.RemoveAt(chain.Count - 1);
        }

        return chain;
    }

    private static bool IsIndependent(UrdfJoint joint) => joint.Kind is not null && joint.Mimics is null;

    /// <summary>A finger has a twin that mimics it.</summary>
    private static bool IsFinger(UrdfModel model, UrdfJoint joint) =>
        model.Below[joint.Parent].Any(twin => twin.Mimics == joint.Name);

    /// <summary>A dummy joint carries next to nothing.</summary>
    private static bool IsDummy(UrdfModel model, UrdfJoint joint) =>
        model.Subtree(joint.Child).Sum(link => link.Body.Mass) <= 0.05 * model.Links[joint.Parent].Body.Mass;

    private static UrdfJoint Find(UrdfModel model, string name, SourceLocation namedAt)
    {
        UrdfJoint? found = model.Joints.FirstOrDefault(joint => joint.Name == name);
        if (found is null)
        {
            string hint = UserText.Suggest(name, model.Joints.Where(IsIndependent).Select(joint => joint.Name));
            throw namedAt.Error($"the robot has no joint '{UserText.Shorten(name)}'. {hint}");
        }

        if (found.Kind is null)
        {
            throw namedAt.Error(
                $"joint '{name}' is {found.Type}; only revolute, continuous and prismatic joints can be controlled."
            );
        }

        if (found.Mimics is not null)
        {
            throw namedAt.Error($"joint '{name}' mimics '{found.Mimics}', so it has no drive of its own.");
        }

        return found;
    }

    private static string Join(IEnumerable<UrdfJoint> joints) => string.Join(",", joints.Select(joint => joint.Name));
}
