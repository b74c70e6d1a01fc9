using System.Diagnostics;
using DcrCbf.Cli.Can;
using DcrCbf.Cli.Output;
using DcrCbf.Dynamics;
using DcrCbf.IO;
using DcrCbf.Node;
using DcrCbf.Scenarios.Options;
using DcrCbf.Scenarios.Toml;
using DcrCbf.Simulation;
using DcrCbf.Simulation.Devices;

namespace DcrCbf.Cli.Commands;

internal sealed class MonitorCommand : ToolCommand<MonitorCommand.Options>
{
    private static readonly TimeSpan Silence = TimeSpan.FromSeconds(2);

    protected override bool Run(Options options, CancellationToken stop)
    {
        double duration = CommonOptions.Number("--duration", options.Duration, Bounds.Positive)
            ?? double.PositiveInfinity;
        Scenario? scenario = options.Scenario is null ? null : Load(options.Scenario);
        var report = new NodeReport(
            scenario?.Firmware.NodeSettings
                ?? new NodeSettings
                {
                    HostBaseId = CanOptions.DefaultHostId,
                    Axes = PerJoint.Of(_ => new AxisSettings()),
                }
        );
        using CanAdapter adapter = CanAdapter.Open(
            options.Bus,
            scenario?.File.Can.Bitrate ?? CanOptions.DefaultBitrate
        );

        CommandLine.StopsOnRequest = true;
        (Stopwatch clock, TimeSpan heard, string shown, double detailDue) = (
            Stopwatch.StartNew(),
            TimeSpan.Zero,
            "",
            0.2
        );
        while (!stop.IsCancellationRequested && clock.Elapsed.TotalSeconds < duration)
        {
            heard =
                adapter.Receive(TimeSpan.FromMilliseconds(100)) is { } frame && report.Take(frame)
                    ? clock.Elapsed
                    : heard;
            bool silent = clock.Elapsed - heard > Silence;
            string state =
                silent ? "no telemetry"
                : report.Status is { } status ? Wording.State(status, scenario?.Arm)
                : "";
            if (state != shown)
            {
                Terminal.Line($"{clock.Elapsed.TotalSeconds, 7:F2} s  {shown = state}");
            }

            if (
                !silent
                && clock.Elapsed.TotalSeconds > detailDue
                && report is { Status: { } latest, ConfigurationHash: not null }
            )
            {
                detailDue = clock.Elapsed.TotalSeconds + 1;
                Terminal.Line($"{"", 11}{Details(report, latest, scenario)}");
            }
        }

        bool scaled = scenario is not null && !report.IsForeign;
        Terminal.Result(
            new
            {
                report.Status,
                Position = scaled ? report.Position : null,
                DisturbanceEstimate = scaled ? report.DisturbanceEstimate : null,
                MeanCycleUs = report.MeanCycleMicroseconds,
                WorstCycleUs = report.WorstCycleMicroseconds,
                ConfigurationHash = report.ConfigurationHash?.ToString("X8", CultureInfo.InvariantCulture),
            }
        );
        if (report.Status is null)
        {
            Terminal.Error(
                "no node was heard. Check the wiring, the termination, and the scenario's can.bitrate and can.host_id."
            );
        }

        return report.Status is not null;
    }

    private static string Details(NodeReport report, NodeStatus status, Scenario? scenario) =>
        $"configuration {report.ConfigurationHash:X8}; "
        + (
            scenario is null ? ""
            : report.IsForeign ? $"NOT this scenario's, which is {Wording.Hash(scenario)}; "
            : $"position {report.Position.Show()}; disturbance {report.DisturbanceEstimate.Show()}; "
        )
        + $"barriers: {Wording.Barriers(status, scenario?.Arm)}; filter {Wording.Name(status.Filter)}; cycle {report.MeanCycleMicroseconds} µs, worst {report.WorstCycleMicroseconds}; "
        + $"{status.Overruns} overruns, {status.LostFrames} lost, {status.Rejected} rejected";

    internal sealed class Options : CommonOptions
    {
        [CommandArgument(0, "[SCENARIO]")]
        [Description("The node's scenario. Without it the bus settings are the defaults, and positions are not shown.")]
        public string? Scenario { get; init; }

        [CommandOption("--bus <BUS>", isRequired: true)]
        [Description("slcan:PORT or socketcan:IFACE.")]
        public string Bus { get; init; } = "";

        [CommandOption("--duration <SECONDS>")]
        [Description("End after this long; without it, at Ctrl+C.")]
        public string? Duration { get; init; }
    }
}
