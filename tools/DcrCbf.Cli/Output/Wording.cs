using DcrCbf.Dynamics;
using DcrCbf.IO;
using DcrCbf.Node.Status;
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

    public static string Passed(bool passed) => passed ? "PASS" : "FAIL";

    public static string List(IEnumerable<string> items) => string.Join(", ", items.DefaultIfEmpty("none"));

    public static string Name<T>(T value)
        where T : struct, Enum => Choices.NameOf(value).Replace('_', ' ');

    public static string Clearance(double value) => double.IsFinite(value) ? value.Show() : "no limits";

    public static string Overrun(ArmJoint joint, double distance) =>
        $"{joint.Name} passed its limit by {distance.Show()} {joint.PositionUnit()}.";

    public static string Fault(RaisedFault fault, Arm arm) =>
        $"{Fault(fault.Code, fault.Joint, arm)}, at {fault.Time:F3} s";

    public static string State(NodeState state, FaultCode fault, int faultJoint, Arm? arm) =>
        fault == FaultCode.None ? Name(state) : $"{Name(state)}: {Fault(fault, faultJoint, arm)}";

    /// <summary>What changes only when something happens.</summary>
    public static string State(NodeStatus status, ScenarioFile? scenario)
    {
        string state = State(status.State, status.Fault, status.FaultJoint, scenario?.Arm);
        string later = status.LatestFault == status.Fault ? "" : $", then {Name(status.LatestFault)}";
        bool hasValves = scenario is { Commands.IsValve: true };
        string drives = $"{(hasValves ? "valves" : "drives")} {(status.DrivesEnabled ? "enabled" : "off")}";
        string brakes = $", {(hasValves ? "lock" : "brakes")} {(status.BrakesReleased ? "released" : "closed")}";
        return $"{state}{later}; {drives}{(scenario is { Brakes.Fitted: false } ? "" : brakes)}";
    }

    public static string Barriers(NodeStatus status, Arm? arm)
    {
        return List([.. Active(status.Barriers, "lower"), .. Active(status.Barriers >> PerJoint.Count, "upper")]);

        IEnumerable<string> Active(int bits, string side) =>
            PerJoint.Indices.Where(i => (bits >> i & 1) != 0).Select(i => $"{Joint(arm, i)} {side}");
    }

    public static string Verdict(RunResult result, Arm arm)
    {
        ArmJoint worst = arm.Joints[PerJoint.Indices.MinBy(i => result.Clearance[i])];
        string kept = result.Walls is null ? "no limit was crossed" : "no limit or wall was crossed";
        string verdict = result switch
        {
            { Passed: true } => $"PASS: {kept}.",
            { Samples: 0 } => "FAIL: the node never started to move.",
            { Diverged: true } => "FAIL: the loop is unstable, and the motion grew without bound.",
            { LimitCrossed: true } => $"FAIL: {Overrun(worst, result.WorstOverrun)}",
            { WallCrossed: true, Walls: { } walls } => $"FAIL: {walls.DescribeWorst()}.",
            _ => $"FAIL: {kept}, but the run did not go to plan.",
        };
        return result.Fault is null ? verdict : $"{verdict} The node raised {Fault(result.Fault, arm)}.";
    }

    private static string Joint(Arm? arm, int joint) =>
        arm?.Joints.ElementAtOrDefault(joint)?.Name ?? $"joint {joint + 1}";

    private static string Fault(FaultCode code, int joint, Arm? arm)
    {
        string place = joint < 0 ? "" : $" ({Joint(arm, joint)})";
        return $"fault {(int)code}, {Name(code)}{place}";
    }
}
