using DcrCbf.Dynamics;
using DcrCbf.IO;
using DcrCbf.Node.Settings;
using DcrCbf.Node.Status;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Options;
using DcrCbf.Verification.Identification;
using MathNet.Numerics.Statistics;

namespace DcrCbf.Cli.Identifying;

/// <summary>
/// Makes a log of the cycles on a bus. They are taken to be one period apart, since the node's clock is better than a
/// logger's. The frames' times only show gaps, and where in the cycle a reading or a command usually lies.
/// </summary>
internal sealed class BusLog
{
    /// <summary>The share of a period over which a cycle's readings and commands may be spread.</summary>
    private const double ExchangeShare = 0.25;

    private readonly ScenarioFile scenario;
    private readonly List<BusCycle> cycles;
    private readonly double[] intervals;

    public BusLog(ScenarioFile scenario, List<BusCycle> cycles)
    {
        this.scenario = scenario;
        this.cycles = cycles;
        intervals = [.. cycles.Zip(cycles.Skip(1), (earlier, later) => later.Start - earlier.Start)];

        // Without times, or with those of an adapter that hands frames over in batches, the intervals scatter widely.
        IsTimed = intervals.InterquartileRange() < 0.5 * intervals.Median();
    }

    /// <summary>Whether the frames' times can be used.</summary>
    public bool IsTimed { get; }

    private string Addresses =>
        scenario.Drives.UsesValves
            ? "the [[sensor]] tables, drives.node_id, can.node_id"
            : "drives.protocol, drives.node_id";

    /// <summary>Why this scenario's traffic cannot be fitted. Null where it can.</summary>
    public static string? Obstacle(ScenarioFile scenario) =>
        scenario.Drives switch
        {
            { Answers: Answers.Cyclic } => "with drives.answers = \"cyclic\", a CAN log does not show how old an "
                + "estimate is. Record the move with answers = \"polled\".",
            { UsesMitMode: true } when !scenario.Commands.IsTorque =>
                "in MIT mode the node itself makes the speed loop, so a CAN log holds no lag or gain of the drive's. "
                    + "To measure the rotors and the friction, record the move with drives.command = \"torque\".",
            _ => null,
        };

    public MotionLog Read(SourceLocation place)
    {
        bool[] trusted = LogLimits.Trusted(
            scenario,
            running: [.. cycles.Select(cycle => cycle.Status is { State: NodeState.Running, BrakesReleased: true })],
            faulty: [.. cycles.Select(cycle => cycle.Status is { Fault: not FaultCode.None })]
        );
        DriveDecoder[] drives = PerJoint.Of(i => new DriveDecoder(scenario, i, cycles));
        List<LoggedCycle> logged = [];
        for (int cycle = 0; cycle < cycles.Count; cycle++)
        {
            bool[] complete = PerJoint.Of(i => drives[i].Take(cycle));
            logged.Add(
                new LoggedCycle(
                    Position: PerJoint.Of(i => drives[i].Position),
                    Velocity: PerJoint.Of(i => drives[i].Velocity),
                    Command: PerJoint.Of(i => drives[i].Command),
                    Usable: trusted[cycle] && !complete.Contains(false) && !FollowsGap(cycle)
                )
            );
        }

        RequireTimes(place);
        RequireThisScenario(place, drives);
        RequireBelievable(place, drives);
        return new MotionLog(scenario.Period, logged)
        {
            ReadingDelay = PerJoint.Of(ReadingDelay),
            CommandDelay = PerJoint.Of(CommandDelay),
            TimingDoubt = IsTimed ? 0 : ExchangeShare * scenario.Period,
            HoldsReadings = true,
        };
    }

    private void RequireTimes(SourceLocation place)
    {
        if (!IsTimed && intervals.Length > 0 && scenario.Drives.ReadingAge > 0)
        {
            throw place.Error(
                "its frames have no steady times, and only those say when a sensor with an interval was read. "
                    + "Record with 'candump -L'."
            );
        }
    }

    private void RequireThisScenario(SourceLocation place, DriveDecoder[] drives)
    {
        int silent = Array.FindIndex(drives, drive => !drive.HasRead);
        if (silent >= 0)
        {
            throw place.Error(
                $"it has no reading of joint {scenario.QuotedName(silent)}, from {drives[silent].Readings.Source}. "
                    + $"Are {Addresses} and the channel right?"
            );
        }

        if (cycles[^1].Status is null)
        {
            throw place.Error(
                $"it has no status of a node with can.host_id = 0x{scenario.Can.HostId:X3}, "
                    + "so nothing says when the brakes were open. Record the whole bus."
            );
        }

        // A valve gets commands in every state. Other drives get none while the node is idle.
        int untold = Array.FindIndex(PerJoint.Indices, i => cycles.All(cycle => cycle.Commands[i] is null));
        if (untold >= 0 && scenario.Drives.UsesValves)
        {
            throw place.Error(
                $"it has no command for joint {scenario.QuotedName(untold)}, to valve "
                    + $"{scenario.Drives.NodeId[untold]}. Are drives.node_id and can.node_id right?"
            );
        }

        LogLimits.Require(scenario, place, cycles.Count, IsTimed ? intervals : []);
    }

    private void RequireBelievable(SourceLocation place, DriveDecoder[] drives)
    {
        int joint = Array.FindIndex(drives, drive => drive.Disbelieved > cycles.Count / 2);
        if (joint >= 0)
        {
            string suspects = scenario.Drives.UsesValves
                ? "the bits, scale and offset of its [[sensor]]"
                : "its gear_ratio, sign, offset and units under [drives]";
            throw place.Error(
                $"most readings or commands of joint {scenario.QuotedName(joint)} lie far outside its limits. "
                    + $"Are {suspects} right?"
            );
        }
    }

    private bool FollowsGap(int cycle) =>
        IsTimed && cycle > 0 && Math.Abs(intervals[cycle - 1] / scenario.Period - 1) > 0.5;

    /// <summary>CANopen drives all sample on the SYNC.</summary>
    private double ReadingDelay(int joint) => UsualOffset(cycle => cycle.Polls[joint]) ?? 0;

    private double CommandDelay(int joint)
    {
        double? sent = UsualOffset(cycle => cycle.Commands[joint]?.Time);
        if (!scenario.DelaysTorque)
        {
            return Math.Max(sent ?? 0, ReadingDelay(joint) + scenario.Latency);
        }

        // One period of the latency is the wait for the next cycle. A CANopen drive waits itself, and in MIT mode a
        // cycle's command has its wait behind it.
        double wait = scenario.Drives.Protocol switch
        {
            DriveProtocol.ODrive => sent ?? scenario.Period,
            DriveProtocol.Mit => sent ?? 0,
            _ => scenario.Period,
        };
        return wait + scenario.Latency - scenario.Period;
    }

    /// <summary>
    /// The median time from a cycle's start to one of its frames. Null where the log does not show it.
    /// </summary>
    private double? UsualOffset(Func<BusCycle, double?> time)
    {
        double[] offsets = [.. cycles.Select(cycle => time(cycle) - cycle.Start).OfType<double>()];
        return IsTimed && offsets.Length > 0 ? offsets.Median() : null;
    }
}
