using DcrCbf.Node.Settings;
using DcrCbf.Node.Status;
using DcrCbf.Scenarios;
using DcrCbf.Simulation;

namespace DcrCbf.Verification.Campaigns;

/// <summary>What docs/speeds.md promises for a fault that only a joint's commands can reveal.</summary>
internal static class SpeedFaults
{
    public static bool Covers(ScenarioFile file, FaultKind kind) =>
        kind >= FaultKind.StuckSpool || (kind == FaultKind.StaleJoint && file.Commands.IsValve);

    /// <summary>
    /// Null where the time depends on what the operator does next. The limits have to hold all the same.
    /// </summary>
    /// <param name="velocity">The struck joint's, as it was struck.</param>
    public static DueAnswer? Due(Scenario scenario, ScheduledFault fault, double velocity)
    {
        ScenarioFile file = scenario.File;
        TravelSettings travel = scenario.Firmware.NodeSettings.Axes[fault.Joint].Travel;
        double within = (travel.FrozenCycles + 2) * file.Period + file.Drives.ReadingAge;

        // The speed may have been lower over the period before.
        bool stopsDead = Math.Abs(velocity) * file.Period > 2 * travel.AbruptTravel;
        return fault.Kind == FaultKind.StaleJoint && stopsDead && fault.Duration >= within
            ? new DueAnswer(within, FaultCode.StaleJoint, FaultCode.ReadingJump)
            : null;
    }
}
