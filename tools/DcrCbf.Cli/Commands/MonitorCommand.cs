using System.Diagnostics;
using DcrCbf.Cli.Can;
using DcrCbf.Cli.Output;
using DcrCbf.Dynamics;
using DcrCbf.IO;
using DcrCbf.Node.Settings;
using DcrCbf.Scenarios.Options;
using DcrCbf.Scenarios.Walls;
using DcrCbf.Simulation;
using DcrCbf.Simulation.Bus;
using DcrCbf.Simulation.Devices;

namespace DcrCbf.Cli.Commands;

internal sealed class MonitorCommand : ToolCommand<MonitorCommand.Options>
{
    // In s: without telemetry until the node counts as silent, until the first details, and between details.
    private const double Silence = 2;
    private const double FirstDetails = 0.2;
    private const double DetailsInterval = 1;

    private static readonly TimeSpan Patience = TimeSpan.FromMilliseconds(100);

    private readonly WallNews wallNews = new();

    protected override bool Run(Options options, CancellationToken stop)
    {
        double duration = CommonOptions.Seconds(options.Duration);
        Scenario? scenario = options.Scenario is null ? null : Load(options.Scenario);
        var report = new NodeReport(scenario?.Firmware.NodeSettings ?? UnknownNode());
        using CanAdapter adapter = CanAdapter.Open(
            options.Bus,
            scenario?.File.Can.Bitrate ?? CanOptions.DefaultBitrate
        );

        CommandLine.StopsOnRequest = true;
        Watch(adapter, report, scenario, duration, stop);

        bool scaled = scenario is not null && !report.IsForeign;
        Terminal.Result(
            new
            {
                report.Status,
                report.Refusal,
                Position = scaled ? report.Position : null,
                DisturbanceEstimate = scaled ? report.DisturbanceEstimate : null,
                Walls = report.Walls.Values.Select(status => Describe(status, WallsOf(report, scenario))),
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

    private static NodeSettings UnknownNode() =>
        new() { HostBaseId = CanOptions.DefaultHostId, Axes = PerJoint.Of(_ => new AxisSettings()) };

    private static string Refusal(NodeReport report) =>
        report.Refusal is { } refusal ? $"; the drive of joint {refusal.Joint + 1} {refusal.Description}" : "";

    /// <summary>Another configuration's walls may have other names.</summary>
    private static IReadOnlyList<Wall> WallsOf(NodeReport report, Scenario? scenario) =>
        scenario is null || report.IsForeign ? [] : scenario.File.Site.Walls;

    private static string Details(NodeReport report, NodeStatus status, Scenario? scenario)
    {
        string?[] parts =
        [
            $"configuration {report.ConfigurationHash:X8}",
            scenario is null ? null : Readings(report, scenario),
            $"barriers: {Wording.Barriers(status, scenario?.Arm)}",
            $"filter {Wording.Name(status.Filter)}",
            $"cycle {report.MeanCycleMicroseconds} µs, worst {report.WorstCycleMicroseconds}",
            $"{status.Overruns} overruns, {status.LostFrames} lost, {status.Rejected} rejected",
        ];
        return string.Join("; ", parts.OfType<string>());
    }

    /// <summary>Another configuration's readings have another scale, and would mislead.</summary>
    private static string Readings(NodeReport report, Scenario scenario) =>
        report.IsForeign
            ? $"NOT this scenario's, which is {Wording.Hash(scenario)}"
            : $"position {report.Position.Show()}; disturbance {report.DisturbanceEstimate.Show()}";

    private object Describe(WallStatus status, IReadOnlyList<Wall> walls) =>
        new
        {
            status.Wall,
            walls.ElementAtOrDefault(status.Wall)?.Name,
            status.State,
            status.Value,
            SetByHost = status.IsSetByHost,
            Awaited = status.IsAwaited,
            status.Distance,
            Active = status.Wall == wallNews.ActiveWall,
            status.Answer,
        };

    /// <summary>False for a frame that is no telemetry. A change of a wall is shown at once.</summary>
    private bool Take(in BusFrame frame, NodeReport report, Scenario? scenario, double time)
    {
        // Only the configuration tells whether the walls are the scenario's.
        if (report.ConfigurationHash is not null && report.ReadWall(frame) is { } wall && wallNews.Take(wall))
        {
            ShowAt(time, new WallWording(WallsOf(report, scenario)).Setting(wall));
        }

        return report.Take(frame);
    }

    private void ShowAt(double time, string text) => Terminal.Line($"{time, 7:F2} s  {text}");

    private void ShowDetails(NodeReport report, NodeStatus status, Scenario? scenario)
    {
        Terminal.Line($"{"", 11}{Details(report, status, scenario)}");
        if (report.Walls.Count > 0)
        {
            var wording = new WallWording(WallsOf(report, scenario));
            Terminal.Line($"{"", 11}walls: {wording.Distances(report.Walls.Values, wallNews.ActiveWall)}");
        }
    }

    /// <summary>Shows each change of state at once, and the details now and then.</summary>
    private void Watch(
        CanAdapter adapter,
        NodeReport report,
        Scenario? scenario,
        double duration,
        CancellationToken stop
    )
    {
        var clock = Stopwatch.StartNew();
        double heardAt = 0;
        double detailsDue = FirstDetails;
        string shown = "";
        while (!stop.IsCancellationRequested && clock.Elapsed.TotalSeconds < duration)
        {
            BusFrame? frame = adapter.Receive(Patience);
            double now = clock.Elapsed.TotalSeconds;
            if (frame is { } heard && Take(heard, report, scenario, now))
            {
                heardAt = now;
            }

            if (now - heardAt > Silence)
            {
                ShowIfNew("no telemetry", now);
            }
            else if (report.Status is { } status)
            {
                ShowIfNew(Wording.State(status, scenario?.File) + Refusal(report), now);
                if (now > detailsDue && report.ConfigurationHash is not null)
                {
                    detailsDue = now + DetailsInterval;
                    ShowDetails(report, status, scenario);
                }
            }
        }

        void ShowIfNew(string state, double time)
        {
            if (state != shown)
            {
                shown = state;
                ShowAt(time, state);
            }
        }
    }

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
