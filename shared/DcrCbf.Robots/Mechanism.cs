using DcrCbf.IO;
using DcrCbf.Robots.Urdf;

namespace DcrCbf.Robots;

/// <summary>
/// What a choice of four joints makes of a robot: which other joints follow them, where the rest are locked, and which
/// parts bear on the dynamics.
/// </summary>
internal sealed class Mechanism
{
    private readonly LockedJoints locked;
    private readonly HashSet<string> chosen;
    private readonly HashSet<string> movedLinks;
    private readonly HashSet<string> bearingJoints;

    public Mechanism(UrdfModel model, IReadOnlyList<UrdfJoint> chain, LockedJoints locked)
    {
        Model = model;
        Chain = chain;
        this.locked = locked;
        chosen = [.. chain.Select(joint => joint.Name)];
        locked.Check(model, chain);
        Followers = [.. model.Joints.Where(joint => joint.Mimic is not null && Moves(joint))];
        movedLinks =
        [
            .. chain.Concat(Followers).SelectMany(joint => model.Subtree(joint.Child)).Select(link => link.Name),
        ];

        IEnumerable<UrdfJoint> loaded = model.Joints.Where(joint =>
            movedLinks.Contains(joint.Child) && !model.Links[joint.Child].IsEmpty
        );
        bearingJoints = [.. chain.Concat(loaded).SelectMany(model.PathTo).Select(joint => joint.Name)];
        if (Followers.Count(Bears) > InputLimits.Followers)
        {
            throw new SourceLocation(model.Path).Error(
                $"more joints with mass mimic the chosen four than the limit of {InputLimits.Followers}."
            );
        }
    }

    public UrdfModel Model { get; }

    public IReadOnlyList<UrdfJoint> Chain { get; }

    /// <summary>The joints that a chosen one moves by mimicry, at any remove.</summary>
    public IReadOnlyList<UrdfJoint> Followers { get; }

    /// <summary>The joints that could move, and are held still.</summary>
    public IEnumerable<UrdfJoint> Locked => Model.Joints.Where(joint => joint.Type != "fixed" && !Moves(joint));

    public bool IsChosen(UrdfJoint joint) => chosen.Contains(joint.Name);

    public bool Moves(UrdfLink link) => movedLinks.Contains(link.Name);

    /// <summary>Whether a chosen joint or any moving mass lies beyond a joint.</summary>
    public bool Bears(UrdfJoint joint) => bearingJoints.Contains(joint.Name);

    /// <summary>Whether a joint is chosen, or follows a chosen one.</summary>
    public bool Moves(UrdfJoint joint) =>
        Model.SourceOf(joint) is { Multiplier: not 0 } source && chosen.Contains(source.Leader);

    /// <summary>The followers of one chosen joint, each with its position in terms of that joint.</summary>
    public IEnumerable<(UrdfJoint Joint, Mimic Source)> FollowersOf(int leader) =>
        Followers
            .Select(joint => (Joint: joint, Source: Model.SourceOf(joint)!))
            .Where(follower => follower.Source.Leader == Chain[leader].Name);

    /// <summary>A joint's position while the chosen ones are at zero.</summary>
    public double RestOf(UrdfJoint joint) =>
        Model.SourceOf(joint) is { } source ? source.At(locked.PositionOf(source.Leader)) : 0;
}
