using DcrCbf.Dynamics;
using DcrCbf.IO;
using DcrCbf.Node.Status;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Signals;

namespace DcrCbf.Verification.Identification;

/// <summary>
/// Makes a log of a trace.csv, or of another table with its columns for position, velocity and command.
/// </summary>
public static class TraceLog
{
    /// <summary>A row may come this share of a period early or late.</summary>
    private const double Jitter = 0.25;

    /// <summary>
    /// A table does not show that the joints are read and told one after another, over this share of a period.
    /// </summary>
    private const double Skew = 0.1;

    public static MotionLog Read(ScenarioFile scenario, string path)
    {
        var trace = new TraceFile(path);
        var place = new SourceLocation(path);
        double[] intervals = trace.Times.Changes()[..^1];
        LogLimits.Require(scenario, place, trace.Times.Length, intervals);
        bool[] running = Series.Of(trace.Times.Length, row =>
            trace.States is null || trace.States[row] == (int)NodeState.Running
        );

        // A trace does not tell a stop from a fault.
        bool[] trusted = LogLimits.Trusted(scenario, running, faulty: Array.ConvertAll(running, runs => !runs));

        // A trace holds the command that is in effect at the end of each period.
        double wholePeriods = Math.Floor(scenario.Latency / scenario.Period + 1e-6);
        double delay = Math.Max(0, scenario.Latency - wholePeriods * scenario.Period);
        return new MotionLog(scenario.Period, Series.Of(trace.Times.Length, Cycle))
        {
            CommandDelay = PerJoint.All(delay),
            TimingDoubt = Skew * scenario.Period,
            HoldsReadings = trace.States is null,
        };

        LoggedCycle Cycle(int row)
        {
            bool onTime = row == 0 || Math.Abs(intervals[row - 1] / scenario.Period - 1) <= Jitter;
            return new LoggedCycle(
                Position: PerJoint.Of(i => trace.Position[i][row]),
                Velocity: PerJoint.Of(i => trace.Velocity[i][row]),
                Command: PerJoint.Of(i => trace.Torque[i][row]),
                Usable: trusted[row] && onTime
            );
        }
    }
}
