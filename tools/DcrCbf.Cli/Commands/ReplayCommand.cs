using DcrCbf.Cli.Bench;
using DcrCbf.Cli.Can;
using DcrCbf.Cli.Output;
using DcrCbf.IO;
using DcrCbf.Scenarios.Toml;
using DcrCbf.Simulation;

namespace DcrCbf.Cli.Commands;

internal sealed class ReplayCommand : ToolCommand<ReplayCommand.Options>
{
    protected override bool Run(Options options, CancellationToken stop)
    {
        double tolerance = CommonOptions.Number("--tolerance", options.Tolerance, new Bounds(0, 1))!.Value;
        Scenario scenario = Load(options.Scenario);
        (var log, var replay, string? channel) = (
            new CanLogReader(options.Log),
            new LogReplay(scenario, tolerance),
            options.Channel
        );
        foreach (LoggedFrame entry in log.Frames())
        {
            channel ??= replay.Owns(entry.Frame) ? entry.Channel : null;
            bool elsewhere = channel is not null && !entry.Channel.Equals(channel, StringComparison.OrdinalIgnoreCase);
            if (elsewhere && options.Channel is null && replay.Owns(entry.Frame))
            {
                throw entry.Location.Error(
                    $"this scenario's identifiers appear on the channels '{channel}' and '{entry.Channel}'. Choose one with --channel."
                );
            }

            replay.Take(elsewhere ? entry with { Frame = entry.Frame with { Extended = true } } : entry);
        }

        Explain(options.Log, log, replay, scenario);
        bool passed = replay.DifferingCycles == 0;
        if (!passed)
        {
            Terminal.Table(
                new TextTable("Line", "Time, s", "Joint", "Recorded", "Firmware").With(
                    replay.FirstDifferences.Select(found =>
                        new[]
                        {
                            $"{found.Line}",
                            $"{found.Time:F3}",
                            scenario.Arm.Joints[found.Joint].Name,
                            found.Recorded.Show(6),
                            found.Firmware.Show(6),
                        }
                    )
                )
            );
        }

        Terminal.Line(
            $"{replay.Frames} frames. Passed over: {replay.ForeignFrames} foreign, {log.ErrorFrames} error and {log.FdFrames} CAN FD frames."
        );
        Terminal.Line(
            $"{(passed ? "PASS" : "FAIL")}: torques differ in {replay.DifferingCycles} of {replay.ComparedCycles} cycles; at most by {replay.LargestDifference.Show()}."
        );
        Terminal.Result(
            new
            {
                Passed = passed,
                replay.Frames,
                replay.ForeignFrames,
                log.ErrorFrames,
                log.FdFrames,
                replay.ComparedCycles,
                replay.DifferingCycles,
                replay.LargestDifference,
                FirstDifferences = replay.FirstDifferences.Select(found => new
                {
                    found.Line,
                    found.Time,
                    Joint = scenario.Arm.Joints[found.Joint].Name,
                    found.Recorded,
                    found.Firmware,
                }),
            }
        );
        return passed;
    }

    /// <summary>A log in which nothing could be compared must not pass.</summary>
    private void Explain(string path, CanLogReader log, LogReplay replay, Scenario scenario)
    {
        var place = new SourceLocation(path);
        if (log.Truncated)
        {
            Terminal.Warn(place.Describe("the last line is incomplete, and was passed over."));
        }

        if (replay.Report.IsForeign)
        {
            Terminal.Warn(
                place.Describe(
                    $"the node ran configuration {replay.Report.ConfigurationHash:X8}, and this scenario is {Wording.Hash(scenario)}."
                )
            );
        }

        if (replay.ComparedCycles == 0)
        {
            throw place.Error(
                replay.Report.Status is null
                    ? $"none of its {replay.Frames} frames is the status of a node with can.host_id = 0x{scenario.File.Can.HostId:X3}. Is it a log of this scenario?"
                    : "there is no torque to compare. The observer needs a motion from its start, so record from before the node is armed."
            );
        }
    }

    internal sealed class Options : ScenarioOptions
    {
        [CommandArgument(1, "<LOG>")]
        [Description("A candump or Vector ASC log that begins before the node is armed.")]
        public string Log { get; init; } = "";

        [CommandOption("--channel <NAME>")]
        [Description("The log's interface or channel, if it has several.")]
        public string? Channel { get; init; }

        [CommandOption("--tolerance <SHARE>")]
        [Description("The difference that counts, as a share of the torque limit.")]
        [DefaultValue("0.0001")]
        public string Tolerance { get; init; } = "";
    }
}
