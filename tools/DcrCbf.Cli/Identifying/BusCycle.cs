using DcrCbf.Cli.Can;
using DcrCbf.Dynamics;
using DcrCbf.Simulation.Devices;

namespace DcrCbf.Cli.Identifying;

/// <summary>The frames of one cycle that say what the arm was told and what it did. A missing one is null.</summary>
/// <param name="start">The time of the SYNC, or of the first request or command.</param>
internal sealed class BusCycle(double start)
{
    public double Start => start;

    /// <summary>When each drive was asked for its reading, where the drives are asked one by one.</summary>
    public double?[] Polls { get; } = new double?[PerJoint.Count];

    public LoggedFrame?[] Readings { get; } = new LoggedFrame?[PerJoint.Count];

    /// <summary>The frames of sensors that are stations of their own.</summary>
    public List<LoggedFrame> Samples { get; } = [];

    /// <summary>Those that were computed from this cycle's readings, or in MIT mode those that asked for them.</summary>
    public LoggedFrame?[] Commands { get; } = new LoggedFrame?[PerJoint.Count];

    /// <summary>The node's latest by the cycle's end.</summary>
    public NodeStatus? Status { get; set; }
}
