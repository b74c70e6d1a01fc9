using DcrCbf.Dynamics;

namespace DcrCbf.Verification.Parity;

/// <summary>For each joint, the positions through which it can pass until it has stopped.</summary>
public sealed class Sweeps(Vec position, Vec lowestStop, Vec highestStop)
{
    /// <summary>A joint that stops within this is at rest.</summary>
    private const double Resting = 1e-4;

    public Vec Position => position;

    public Vec Lowest { get; } = position.PointwiseMinimum(lowestStop);

    public Vec Highest { get; } = position.PointwiseMaximum(highestStop);

    /// <summary>The most by which each can grow in one step.</summary>
    public Vec MostGrowth { get; init; } = Vec.Build.Dense(PerJoint.Count, double.PositiveInfinity);

    /// <summary>What a wall that is closing in takes off each end.</summary>
    public Vec LowerLead { get; init; } = Vec.Build.Dense(PerJoint.Count);

    public Vec UpperLead { get; init; } = Vec.Build.Dense(PerJoint.Count);

    public bool Rises(int joint) => Highest[joint] + Lowest[joint] > 2 * position[joint] + Resting;
}
