namespace DcrCbf.Dynamics;

/// <summary>A segment's place in the tree that an arm's joints and their followers form.</summary>
/// <param name="Parent">The index of its carrier's node, or <see cref="Root"/>.</param>
/// <param name="Leader">The controlled joint that moves it.</param>
/// <param name="Ratio">Its position for each unit of its leader's.</param>
public sealed record TreeNode(Segment Segment, int Parent, int Leader, double Ratio)
{
    public const int Root = -1;

    /// <summary>All segments, each after its carrier. Without followers, node i is joint i.</summary>
    public static TreeNode[] Of(IReadOnlyList<Segment> segments)
    {
        if (!AnyFollower(segments))
        {
            return PerJoint.Of(i => new TreeNode(segments[i], Parent: i - 1, Leader: i, Ratio: 1));
        }

        ILookup<string?, TreeNode> mountedOn = segments.SelectMany(LedBy).ToLookup(node => node.Segment.Carrier);
        List<TreeNode> nodes = [.. mountedOn[null]];
        for (int parent = 0; parent < nodes.Count; parent++)
        {
            foreach (TreeNode child in mountedOn[nodes[parent].Segment.Name])
            {
                nodes.Add(child with { Parent = parent });
            }
        }

        return [.. nodes];
    }

    public static bool AnyFollower(IEnumerable<Segment> segments) =>
        segments.Any(segment => segment.Followers.Count > 0);

    private static IEnumerable<TreeNode> LedBy(Segment leader, int index) =>
        leader
            .Followers.Prepend(new Follower(leader, Ratio: 1))
            .Select(follower => new TreeNode(follower.Segment, Root, index, follower.Ratio));
}
