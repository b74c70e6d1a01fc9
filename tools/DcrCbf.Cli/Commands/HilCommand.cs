using DcrCbf.Cli.Bench;
using DcrCbf.Cli.Can;
using DcrCbf.Cli.Output;
using DcrCbf.Cli.Reports;
using DcrCbf.IO;
using DcrCbf.Physics;
using DcrCbf.Robots;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Toml;
using DcrCbf.Simulation;
using DcrCbf.Simulation.Devices;
using DcrCbf.Simulation.Running;

namespace DcrCbf.Cli.Commands;

internal sealed class HilCommand : ToolCommand<HilCommand.Options>
{
    protected override bool Run(Options options, CancellationToken stop)
    {
        Scenario scenario = Load(options.Scenario);
        RefuseBoardFaults(scenario.File);
        WarmUp.Run(scenario);
        using CanAdapter adapter = CanAdapter.Open(options.Bus, scenario.File.Can.Bitrate);
        var bench = new HilBench(scenario, adapter, options.LockStep);
        using var log = new CanLogWriter(options.Traffic, bench.Machine.Bus);
        var wallLog = new WallLog(bench.Machine);

        CommandLine.StopsOnRequest = true;
        RunResult result = bench.Run(() => Terminal.Status(() => Progress(bench.Machine, wallLog.ActiveWall)), stop);
        log.Commit();
        return Report(options, new RunSummary(scenario, result) { WallLog = wallLog }, bench, adapter.Errors);
    }

    private static void RefuseBoardFaults(ScenarioFile file)
    {
        if (file.Run.Faults.FirstOrDefault(fault => FaultInjector.StrikesBoard(fault.Kind)) is { } inside)
        {
            throw new SourceLocation(file.Path).Error(
                $"the fault '{Choices.NameOf(inside.Kind)}' happens inside the board, where hil cannot cause it. "
                    + "Remove it, or use simulate."
            );
        }
    }

    private static string Progress(Machine machine, int activeWall)
    {
        Arm arm = machine.Scenario.Arm;
        double time = Math.Max(0, machine.Plant.RunTime(machine.Bus.Now));
        string state = machine.Report.Status is { } status
            ? $"{Wording.State(status, machine.Scenario)}; barriers: {Wording.Barriers(status, arm)}"
            : "waiting for the node";
        string wall =
            activeWall < 0 ? "" : $"; at the wall {new WallWording(machine.Scenario.Site.Walls).Name(activeWall)}";
        return $"{time:F1} of {machine.Scenario.Run.Duration.Show()} s: {state}{wall}";
    }

    private bool Report(Options options, RunSummary summary, HilBench bench, int adapterErrors)
    {
        TestCase[] cases = HilCases.Judge(summary, bench.Aborted);
        string? failure = cases.FirstOrDefault(test => test.Failure is not null) is { } failed
            ? $"FAIL: {failed.Failure}"
            : null;
        string junit = Path.Combine(options.Out, "junit.xml");
        JUnitReport.Save(junit, Path.GetFileName(options.Scenario), Clock.Seconds(bench.Machine.Bus.Now), cases);
        string pace = options.LockStep ? "in lock-step" : "in real time";
        string report = summary.Save(
            options.Out,
            $"A simulated machine ran against the node on {options.Bus}, {pace}.",
            failure
        );

        NodeReport node = bench.Machine.Report;
        summary.Print(Terminal);
        Terminal.Line(
            $"The node reported cycles of {node.MeanCycleMicroseconds} µs on average "
                + $"and {node.WorstCycleMicroseconds} µs at worst. The adapter saw {adapterErrors} errors."
        );
        Terminal.Line(failure ?? summary.Verdict);
        Terminal.Line($"Report: {report}, with junit.xml, trace.csv and {CanLogWriter.FileName} beside it");
        Terminal.Result(
            summary.Figures(
                ("passed", failure is null),
                ("failure", failure),
                ("mean_cycle_us", node.MeanCycleMicroseconds),
                ("worst_cycle_us", node.WorstCycleMicroseconds),
                ("report", report),
                ("junit", junit),
                ("log", options.Traffic)
            )
        );
        return failure is null;
    }

    internal sealed class Options : BenchOptions
    {
        [CommandOption("--out <DIR>")]
        [Description("The folder for the report, junit.xml, the trace and the traffic.")]
        [DefaultValue(DefaultFolder)]
        public string Out { get; init; } = "";

        public string Traffic => Path.Combine(Out, CanLogWriter.FileName);
    }
}
