using DcrCbf.Dynamics;
using DcrCbf.IO;
using DcrCbf.Node.Settings;
using DcrCbf.Node.Status;
using DcrCbf.Scenarios;
using DcrCbf.Verification.Identification;
using MathNet.Numerics.Statistics;

namespace DcrCbf.Cli.Identifying;

/// <summary>
/// Makes a log of the cycles on a bus. They are taken to be one period apart, since the node's clock is better than a
/// logger's. The frames' times only show gaps, and where in the cycle a reading or a torque usually lies.
/// </summary>
internal sealed class BusLog
{
    /// <summary>The share of a period over which a cycle's readings and torques may be spread.</summary>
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

    public MotionLog Read(SourceLocation place)
    {
        RequireThisScenario(place);
        bool[] trusted = LogLimits.Trusted(
            scenario,
            running: [.. cycles.Select(cycle => cycle.Status is { State: NodeState.Running, BrakesReleased: true })],
            faulty: [.. cycles.Select(cycle => cycle.Status is { Fault: not FaultCode.None })]
        );
        DriveDecoder[] drives = PerJoint.Of(i => new DriveDecoder(scenario, i));
        List<LoggedCycle> logged = [];
        foreach ((int index, BusCycle cycle) in cycles.Index())
        {
            bool[] complete = PerJoint.Of(i => drives[i].Take(cycle));
            logged.Add(
                new LoggedCycle(
                    Position: PerJoint.Of(i => drives[i].Position),
                    Velocity: PerJoint.Of(i => drives[i].Velocity),
                    Torque: PerJoint.Of(i => drives[i].Torque),
                    Usable: trusted[index] && !complete.Contains(false) && !FollowsGap(index)
                )
            );
        }

        RequireBelievable(place, drives);
        return new MotionLog(scenario.Period, logged)
        {
            ReadingDelay = PerJoint.Of(ReadingDelay),
            TorqueDelay = PerJoint.Of(TorqueDelay),
            TimingDoubt = IsTimed ? 0 : ExchangeShare * scenario.Period,
            HoldsReadings = true,
        };
    }

    private void RequireThisScenario(SourceLocation place)
    {
        int silent = Array.FindIndex(PerJoint.Indices, i => cycles.All(cycle => cycle.Readings[i] is null));
        if (silent >= 0)
        {
            throw place.Error(
                $"it has no reading of joint {scenario.QuotedName(silent)}, from the drive with node id "
                    + $"{scenario.Drives.NodeId[silent]}. Are drives.protocol, drives.node_id and the channel right?"
            );
        }

        if (cycles[^1].Status is null)
        {
            throw place.Error(
                $"it has no status of a node with can.host_id = 0x{scenario.Can.HostId:X3}, "
                    + "so nothing says when the brakes were open. Record the whole bus."
            );
        }

        LogLimits.Require(scenario, place, cycles.Count, IsTimed ? intervals : []);
    }

    private void RequireBelievable(SourceLocation place, DriveDecoder[] drives)
    {
        int joint = Array.FindIndex(drives, drive => drive.Disbelieved > cycles.Count / 2);
        if (joint >= 0)
        {
            throw place.Error(
                $"most readings or torques of joint {scenario.QuotedName(joint)} lie far outside its limits. "
                    + "Are its gear_ratio, sign, offset and units under [drives] right?"
            );
        }
    }

    private bool FollowsGap(int cycle) =>
        IsTimed && cycle > 0 && Math.Abs(intervals[cycle - 1] / scenario.Period - 1) > 0.5;

    /// <summary>CANopen drives all sample on the SYNC.</summary>
    private double ReadingDelay(int joint) => UsualOffset(cycle => cycle.Polls[joint]) ?? 0;

    private double TorqueDelay(int joint)
    {
        double? sent = UsualOffset(cycle => cycle.Torques[joint]?.Time);
        if (!scenario.DelaysTorque)
        {
            return Math.Max(sent ?? 0, ReadingDelay(joint) + scenario.Latency);
        }

        // One period of the latency is the wait for the next cycle: in the node for an ODrive, or else in the drive.
        bool waitsInNode = scenario.Drives.Protocol == DriveProtocol.ODrive;
        double wait = waitsInNode ? sent ?? scenario.Period : scenario.Period;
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
