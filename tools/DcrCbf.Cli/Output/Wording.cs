using DcrCbf.Dynamics;
using DcrCbf.IO;
using DcrCbf.Node;
using DcrCbf.Robots;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Toml;
using DcrCbf.Simulation;
using DcrCbf.Simulation.Devices;
using DcrCbf.Simulation.Running;

namespace DcrCbf.Cli.Output;

/// <summary>Puts results into the words that several commands share.</summary>
internal static class Wording
{
    public static string Hash(Scenario scenario) => $"{scenario.Firmware.NodeSettings.ConfigurationHash:X8}";

    public static string Cycles(BoardTape tape) =>
        $"{(tape.CutShort ? "The first " : "")}{tape.Cycles.Count:N0} cycles";

    public static string Name<T>(T value)
        where T : struct, Enum => Choices.NameOf(value).Replace('_', ' ');

    public static string Joint(Arm? arm, int joint) =>
        arm?.Joints.ElementAtOrDefault(joint)?.Name ?? $"joint {joint + 1}";

    public static string Fault(FaultCode code, int joint, Arm? arm) =>
        $"fault {(int)code}, {Name(code)}{(joint < 0 ? "" : $" ({Joint(arm, joint)})")}";

    public static string Fault(RaisedFault fault, Arm arm) =>
        $"{Fault(fault.Code, fault.Joint, arm)}, at {fault.Time:F3} s";

    /// <summary>What changes only when something happens.</summary>
    public static string State(NodeStatus status, Arm? arm) =>
        Name(status.State)
        + (status.Fault == FaultCode.None ? "" : $": {Fault(status.Fault, status.FaultJoint, arm)}")
        + (status.LatestFault == status.Fault ? "" : $", then {Name(status.LatestFault)}")
        + $"; drives {(status.DrivesEnabled ? "enabled" : "off")}, brakes {(status.BrakesReleased ? "released" : "closed")}";

    public static string Barriers(NodeStatus status, Arm? arm) =>
        status.Barriers == 0
            ? "none"
            : string.Join(
                ", ",
                Enumerable
                    .Range(0, 8)
                    .Where(bit => (status.Barriers >> bit & 1) != 0)
                    .Select(bit => $"{Joint(arm, bit & 3)} {(bit < 4 ? "lower" : "upper")}")
            );

    public static string Verdict(RunResult result, Arm arm)
    {
        string fault = result.Fault is null ? "" : $" The node raised {Fault(result.Fault, arm)}.";
        int worst = PerJoint.Indices.MinBy(i => result.Clearance[i]);
        return (
                result.Passed ? "PASS: no limit was crossed."
                : result.Samples == 0 ? "FAIL: the node never started to move."
                : result.Diverged ? "FAIL: the loop is unstable, and the motion grew without bound."
                : result.LimitCrossed
                    ? $"FAIL: {Joint(arm, worst)} passed its limit by {result.WorstOverrun.Show()} {arm.Joints[worst].PositionUnit()}."
                : "FAIL: no limit was crossed, but the run did not go to plan."
            ) + fault;
    }
}
