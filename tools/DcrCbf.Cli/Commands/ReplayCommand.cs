using DcrCbf.Cli.Bench;
using DcrCbf.Cli.Can;
using DcrCbf.Cli.Output;
using DcrCbf.Control;
using DcrCbf.IO;
using DcrCbf.Scenarios.Toml;
using DcrCbf.Simulation;

namespace DcrCbf.Cli.Commands;

internal sealed class ReplayCommand : ToolCommand<ReplayCommand.Options>
{
    protected override bool Run(Options options, CancellationToken stop)
    {
        double tolerance = CommonOptions.Number("--tolerance", options.Tolerance, new Bounds(0, 1));
        Scenario scenario = Load(options.Scenario);
        var log = new CanLogReader(options.Log);
        var replay = new LogReplay(scenario, tolerance);
        Feed(log, replay, options.Channel);
        Explain(options.Log, log, replay, scenario);

        CommandComparison commands = replay.Commands;
        (string noun, string unit) = Named(scenario.File.Commands.Kind);
        bool passed = commands.DifferingCycles == 0;
        if (!passed)
        {
            if (replay.Report.IsForeign)
            {
                Terminal.Line(
                    $"The log's configuration differs from this scenario's, so its {noun}s are bound to. Another "
                        + "release of dcrcbf derives other gains; replay with the one that built the node."
                );
            }

            Terminal.Table(Tabulate(commands.FirstDifferences, unit));
        }

        Terminal.Line(
            $"{replay.Frames} frames. Passed over: {replay.ForeignFrames} foreign, "
                + $"{log.ErrorFrames} error and {log.FdFrames} CAN FD frames."
        );
        Terminal.Line(
            $"{Wording.Passed(passed)}: {noun}s differ in {commands.DifferingCycles} "
                + $"of {commands.ComparedCycles} cycles; at most by {commands.LargestDifference.Show()}."
        );
        Terminal.Result(
            new
            {
                Passed = passed,
                ConfigurationDiffers = replay.Report.IsForeign,
                replay.Frames,
                replay.ForeignFrames,
                log.ErrorFrames,
                log.FdFrames,
                commands.ComparedCycles,
                commands.DifferingCycles,
                commands.LargestDifference,
                commands.FirstDifferences,
            }
        );
        return passed;
    }

    /// <param name="chosen">Without it, the channel is the only one that has the scenario's identifiers.</param>
    private static void Feed(CanLogReader log, LogReplay replay, string? chosen)
    {
        string? channel = chosen;
        foreach (LoggedFrame entry in log.Frames())
        {
            if (!replay.Owns(entry.Frame))
            {
                replay.PassOver();
                continue;
            }

            channel ??= entry.Channel;
            if (entry.Channel.Equals(channel, StringComparison.OrdinalIgnoreCase))
            {
                replay.Take(entry);
            }
            else if (chosen is not null)
            {
                replay.PassOver();
            }
            else
            {
                throw entry.Location.Error(
                    $"this scenario's identifiers appear on the channels '{channel}' and '{entry.Channel}'. "
                        + "Choose one with --channel."
                );
            }
        }
    }

    private static (string Noun, string Unit) Named(DriveCommand command) =>
        command switch
        {
            DriveCommand.Valve => ("flow", "share of full"),
            DriveCommand.Speed => ("speed", "rad/s or m/s"),
            _ => ("torque", "N·m or N"),
        };

    private static TextTable Tabulate(IEnumerable<CommandDifference> differences, string unit)
    {
        var table = new TextTable("Line", "Time, s", "Joint", $"Recorded, {unit}", $"Firmware, {unit}");
        foreach (CommandDifference found in differences)
        {
            table.Add($"{found.Line}", $"{found.Time:F3}", found.Joint, found.Recorded.Show(6), found.Firmware.Show(6));
        }

        return table;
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
            string recorded = $"{replay.Report.ConfigurationHash:X8}";
            Terminal.Warn(
                place.Describe($"the node ran configuration {recorded}, and this scenario is {Wording.Hash(scenario)}.")
            );
        }

        if (replay.Commands.ComparedCycles > 0)
        {
            return;
        }

        if (replay.Report.Status is null)
        {
            throw place.Error(
                $"none of its {replay.Frames} frames is the status of a node "
                    + $"with can.host_id = 0x{scenario.File.Can.HostId:X3}. Is it a log of this scenario?"
            );
        }

        throw place.Error(
            $"there is no {Named(scenario.File.Commands.Kind).Noun} to compare. "
                + "The observer needs a motion from its start, so record from before the node is armed."
        );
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
        [Description("The difference that counts, as a share of the largest command.")]
        [DefaultValue("0.0001")]
        public string Tolerance { get; init; } = "";
    }
}
