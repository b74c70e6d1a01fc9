using DcrCbf.Cli.Can;
using DcrCbf.Cli.Reports;
using DcrCbf.Scenarios;
using DcrCbf.Simulation;
using DcrCbf.Simulation.Running;

namespace DcrCbf.Cli.Commands;

internal sealed class SimulateCommand : ToolCommand<SimulateCommand.Options>
{
    protected override bool Run(Options options, CancellationToken stop)
    {
        Scenario scenario = Load(options);
        RunSetup run = scenario.File.Run with { Bus = options.Timed ? BusModel.Timed : scenario.File.Run.Bus };
        var rig = new Rig(scenario, run);
        using CanLogWriter? log = options.Log
            ? new CanLogWriter(Path.Combine(options.Out, CanLogWriter.FileName), rig.Machine.Bus)
            : null;
        var wallLog = new WallLog(rig.Machine);
        var summary = new RunSummary(scenario, rig.Run()) { WallLog = wallLog };
        log?.Commit();
        string report = summary.Save(options.Out, RunSummary.Simulated);

        string losses = run.Bus == BusModel.Timed ? $" Lost frames: {rig.Controller.LostFrames}." : "";
        summary.Print(Terminal);
        Terminal.Line(summary.Totals + losses);
        Terminal.Line(summary.Verdict);
        Terminal.Line($"Report: {report}");
        Terminal.Result(summary.Figures(("lost_frames", rig.Controller.LostFrames), ("report", report)));
        return summary.Result.Passed;
    }

    internal sealed class Options : ScenarioVariantOptions
    {
        [CommandOption("--out <DIR>")]
        [Description("The folder for report.html and trace.csv.")]
        [DefaultValue(DefaultFolder)]
        public string Out { get; init; } = "";

        [CommandOption("--timed")]
        [Description("Give frames and SPI transfers their time, with the MCP2515 driver in the loop.")]
        public bool Timed { get; init; }

        [CommandOption("--log")]
        [Description("Also write the CAN traffic, as traffic.log.")]
        public bool Log { get; init; }
    }
}
