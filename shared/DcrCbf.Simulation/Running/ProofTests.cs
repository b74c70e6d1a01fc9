using DcrCbf.Node.Settings;
using DcrCbf.Scenarios;

namespace DcrCbf.Simulation.Running;

/// <summary>
/// Trips a monitor by moving its threshold past wherever the machine is. The true causes lie outside the envelope,
/// where nothing is promised, and would often trip another monitor first.
/// </summary>
internal static class ProofTests
{
    public static void Begin(FaultKind kind, NodeSettings node)
    {
        if (kind == FaultKind.QpInfeasible)
        {
            node.InfeasibleCycles = 0;
        }

        foreach (AxisSettings axis in node.Axes)
        {
            Begin(kind, axis);
        }
    }

    private static void Begin(FaultKind kind, AxisSettings axis)
    {
        switch (kind)
        {
            case FaultKind.OutOfRange:
                axis.LowestReading = axis.HighestReading;
                break;
            case FaultKind.Overspeed:
                axis.TripSpeed = -1;
                break;
            case FaultKind.MarginUsed:
                axis.LowerTrip = axis.HighestReading;
                break;
            case FaultKind.ObserverDiverged:
                axis.DisturbanceLimit = -1;
                break;
            case FaultKind.StopTimeout:
                axis.StandstillSpeed = -1;
                break;
        }
    }
}
