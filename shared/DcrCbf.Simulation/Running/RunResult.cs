using DcrCbf.Physics;
using DcrCbf.Simulation.Running;

namespace DcrCbf.Simulation;

/// <summary>How a run went. Each list has one value for each joint, in rad or m.</summary>
public sealed class RunResult
{
    internal RunResult(double[] rmse, double[] violationRate, double[] clearance, int infeasibleSteps)
    {
        Rmse = rmse;
        ViolationRate = violationRate;
        Clearance = clearance;
        InfeasibleSteps = infeasibleSteps;
    }

    /// <summary>The root mean square of the distance from the reference.</summary>
    public IReadOnlyList<double> Rmse { get; }

    /// <summary>The share of samples outside the limits.</summary>
    public IReadOnlyList<double> ViolationRate { get; }

    /// <summary>
    /// The least distance to a limit, between samples too: negative past it, and infinite for a joint without limits.
    /// </summary>
    public IReadOnlyList<double> Clearance { get; }

    /// <summary>The steps in which no torque met every barrier.</summary>
    public int InfeasibleSteps { get; }

    /// <summary>Whether the run took place, crossed no limit or wall, and raised no fault but a scheduled one.</summary>
    public bool Passed => Samples > 0 && !Diverged && !LimitCrossed && !WallCrossed && !UnscheduledFault;

    internal bool UnscheduledFault => Fault is not null && !FaultScheduled;

    internal bool LimitCrossed => Clearance.Min() < 0;

    internal bool WallCrossed => Walls?.Clearance.Min() < 0;

    /// <summary>Null without walls.</summary>
    internal WallWatch? Walls { get; init; }

    internal double WorstOverrun => Math.Max(0, -Clearance.Min());

    internal Extremes Extremes { get; init; } = null!;

    internal Trace? Trace { get; init; }

    internal int Samples { get; init; }

    internal bool Diverged { get; init; }

    internal RaisedFault? Fault { get; init; }

    internal bool FaultScheduled { get; init; }

    /// <summary>Null unless a scheduled fault has struck.</summary>
    internal Aftermath? Aftermath { get; init; }
}
