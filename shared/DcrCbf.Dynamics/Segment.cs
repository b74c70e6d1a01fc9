namespace DcrCbf.Dynamics;

/// <summary>
/// One moving joint and all that it carries rigidly. The joint turns about, or slides along, its frame's z axis.
/// </summary>
/// <param name="Mount">The joint's frame with every joint at zero, in the frame of its carrier.</param>
/// <param name="Rotor">The inertia of the joint's motor as the joint feels it, through the gears.</param>
public sealed record Segment(bool Slides, Pose Mount, Inertia Body, double Rotor = 0)
{
    /// <summary>The joint's name.</summary>
    public string Name { get; init; } = "";

    /// <summary>
    /// The name of the segment that it is mounted on; null for the root link. In an arm without followers, that is the
    /// segment before it.
    /// </summary>
    public string? Carrier { get; init; }

    public IReadOnlyList<Follower> Followers { get; init; } = [];

    /// <summary>The same segment with its own mass and those of its followers multiplied.</summary>
    public Segment WithMassesScaled(double factor) =>
        this with
        {
            Body = factor * Body,
            Followers =
            [
                .. Followers.Select(follower => follower with { Segment = follower.Segment.WithMassesScaled(factor) }),
            ],
        };
}

/// <summary>A segment without a drive, which a linkage moves by a multiple of its leader's position.</summary>
public sealed record Follower(Segment Segment, double Ratio);
