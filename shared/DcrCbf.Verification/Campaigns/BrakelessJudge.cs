using DcrCbf.Node.Settings;
using DcrCbf.Node.Status;
using DcrCbf.Node.Supervision;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Toml;
using DcrCbf.Simulation;
using DcrCbf.Simulation.Running;

namespace DcrCbf.Verification.Campaigns;

/// <summary>What an injected fault may do to an arm without brakes, and what the node owes it.</summary>
internal sealed class BrakelessJudge(Scenario scenario, ScheduledFault fault, RunResult result)
{
    /// <summary>
    /// Null where the node has seen nothing. A failed drive drops its joint, whichever monitor speaks first.
    /// </summary>
    private Reaction? Due =>
        (fault.Kind, result.Fault) switch
        {
            (FaultKind.DeadBoard, _) => Reaction.DropArm,
            (_, null) => null,
            (> FaultKind.LostFrame and <= FaultKind.DriveReboot, _) => Reaction.DropJoint,
            (_, { } raised) => Reactions.WithoutBrakes(raised.Code),
        };

    /// <summary>Whether the filter has the arm to the end, and so has to keep its limits.</summary>
    public bool KeepsLimits => Due is null or Reaction.Hold || result.UnscheduledFault;

    /// <summary>The failure that <c>check</c> has announced, if this run is one.</summary>
    public Flaw? Drop()
    {
        string? loss = Due switch
        {
            _ when KeepsLimits => null,
            Reaction.DropArm => "the arm fell",
            Reaction.DropJoint => "a joint fell",
            _ => result.LimitCrossed ? "the springs let a joint pass its limit" : null,
        };
        return loss is null ? null : new(FlawKind.Drop, $"{loss} after {Choices.NameOf(fault.Kind)}, as announced");
    }

    /// <summary>Judged by the machine, whatever the node says of itself.</summary>
    public string? MissingReaction(Aftermath aftermath, bool moves)
    {
        bool mustLetGo = Due == Reaction.DropArm || (Lowers && Elapsed > LongestStop);
        if (aftermath.DrivesEnabled && mustLetGo)
        {
            return "the drives stayed on";
        }

        // The proof test of the range fails every joint's reading.
        bool mayLetGo = Due is null or Reaction.DropArm || fault.Kind == FaultKind.OutOfRange || (Lowers && !moves);
        if (!aftermath.DrivesEnabled && !mayLetGo)
        {
            return "the node let go of the arm";
        }

        return Due == Reaction.Hold && moves ? "the arm did not come to rest" : null;
    }

    /// <summary>The proof test of the stop sends the stop command.</summary>
    private bool Lowers => result.Fault?.Code is FaultCode.EmergencyStop or FaultCode.StopTimeout;

    private double Elapsed => result.Samples * scenario.File.Period - result.Fault!.Time;

    private double LongestStop => (Settings.StopTimeoutCycles + Settings.LoweringCycles + 3) * scenario.File.Period;

    private NodeSettings Settings => scenario.Firmware.NodeSettings;
}
