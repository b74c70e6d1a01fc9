using DcrCbf.Dynamics;

namespace DcrCbf.Verification.Identification;

/// <summary>One cycle of a recording, in joint units.</summary>
/// <param name="Command">A torque, a speed, or a spool's travel from −1 to 1.</param>
/// <param name="Usable">Whether the node was running with its brakes open, and nothing of the cycle is missing.</param>
public sealed record LoggedCycle(double[] Position, double[] Velocity, double[] Command, bool Usable);

/// <summary>What an arm was told and what it did, once a period. Every value is finite, usable or not.</summary>
public sealed record MotionLog(double Period, IReadOnlyList<LoggedCycle> Cycles)
{
    /// <summary>From a cycle's start until each joint is read, in s.</summary>
    public double[] ReadingDelay { get; init; } = PerJoint.Zeros();

    /// <summary>From a cycle's start until its command takes effect, in s.</summary>
    public required double[] CommandDelay { get; init; }

    /// <summary>How far those delays may be off, in s, where the log does not show them.</summary>
    public double TimingDoubt { get; init; }

    /// <summary>False where the log holds the true state, which says nothing about the sensors.</summary>
    public required bool HoldsReadings { get; init; }

    public int Count => Cycles.Count;

    public double[] Positions(int joint) => [.. Cycles.Select(cycle => cycle.Position[joint])];

    public double[] Velocities(int joint) => [.. Cycles.Select(cycle => cycle.Velocity[joint])];

    public double[] Commands(int joint) => [.. Cycles.Select(cycle => cycle.Command[joint])];

    /// <summary>The whole number of cycles that covers a time.</summary>
    public int CyclesIn(double seconds) => (int)Math.Ceiling(seconds / Period - 1e-9);
}
