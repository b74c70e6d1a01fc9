using DcrCbf.Cli.Bench;
using DcrCbf.Cli.Can;
using DcrCbf.Cli.Output;
using DcrCbf.Cli.Reports;
using DcrCbf.Dynamics;
using DcrCbf.IO;
using DcrCbf.Robots;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Toml;
using DcrCbf.Simulation;
using DcrCbf.Simulation.Devices;
using DcrCbf.Simulation.Running;

namespace DcrCbf.Cli.Commands;

internal class BenchOptions : ScenarioOptions
{
    [CommandOption("--bus <BUS>", isRequired: true)]
    [Description("slcan:PORT or socketcan:IFACE.")]
    public string Bus { get; init; } = "";

    [CommandOption("--lock-step")]
    [Description("Let hil and node share a simulated clock, so that a busy computer changes nothing. Give it to both.")]
    public bool LockStep { get; init; }
}

internal sealed class HilCommand : ToolCommand<HilCommand.Options>
{
    protected override bool Run(Options options, CancellationToken stop)
    {
        Scenario scenario = Load(options.Scenario);
        if (scenario.File.Run.Faults.FirstOrDefault(fault => FaultInjector.StrikesBoard(fault.Kind)) is { } inside)
        {
            throw new SourceLocation(options.Scenario).Error(
                $"the fault '{Choices.NameOf(inside.Kind)}' happens inside the board, where hil cannot cause it. Remove it, or use simulate."
            );
        }

        WarmUp.Run(scenario);
        using CanAdapter adapter = CanAdapter.Open(options.Bus, scenario.File.Can.Bitrate);
        var bench = new HilBench(scenario, adapter, options.LockStep);
        (string traffic, string junit) = (
            Path.Combine(options.Out, CanLogWriter.FileName),
            Path.Combine(options.Out, "junit.xml")
        );
        using var log = new CanLogWriter(traffic, bench.Machine.Bus);
        NodeReport node = bench.Machine.Report;
        string Progress() =>
            $"{Clock.Seconds(Math.Max(0, bench.Machine.Bus.Now - bench.Machine.Plant.Origin)):F1} of {scenario.File.Run.Duration.Show()} s: "
            + (
                node.Status is { } status
                    ? $"{Wording.State(status, scenario.Arm)}; barriers: {Wording.Barriers(status, scenario.Arm)}"
                    : "waiting for the node"
            );
        CommandLine.StopsOnRequest = true;
        var summary = new RunSummary(scenario, bench.Run(() => Terminal.Status(Progress), stop));

        (string Name, string? Failure)[] cases = Cases(summary, bench.Aborted);
        string? failure = cases.Select(test => test.Failure).FirstOrDefault(text => text is not null) is { } first
            ? $"FAIL: {first}"
            : null;
        log.Commit();
        JUnitReport.Save(junit, Path.GetFileName(options.Scenario), Clock.Seconds(bench.Machine.Bus.Now), cases);
        string report = summary.Save(
            options.Out,
            $"A simulated machine ran against the node on {options.Bus}, {(options.LockStep ? "in lock-step" : "in real time")}.",
            failure
        );

        Terminal.Table(summary.Table());
        Terminal.Line(
            $"The node reported cycles of {node.MeanCycleMicroseconds} µs on average and {node.WorstCycleMicroseconds} µs at worst. The adapter saw {adapter.Errors} errors."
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
                ("log", traffic)
            )
        );
        return failure is null;
    }

    private static (string, string?)[] Cases(RunSummary summary, string? aborted)
    {
        (RunResult result, Arm arm) = (summary.Result, summary.Scenario.Arm);
        bool faultDue = summary.Scenario.File.Run.Faults.Any(fault =>
            fault.Kind != FaultKind.LostFrame
            && fault.Time + 1 <= summary.Scenario.File.Run.Duration
            && fault.Duration >= 0.5
        );
        return
        [
            ("the test runs to its end", aborted ?? (result.Diverged ? "The motion grew without bound." : null)),
            (
                "the node raises no fault of its own",
                result.Fault is null || result.FaultScheduled
                    ? null
                    : $"The node raised {Wording.Fault(result.Fault, arm)}."
            ),
            ("the node arms and moves", result.Samples > 0 ? null : "The node never started to move."),
            (
                "the node reports a scheduled fault",
                faultDue && result.Fault is null ? "The node raised no fault." : null
            ),
            .. PerJoint.Of(i =>
                (
                    $"{arm.Joints[i].Name} stays inside its limits",
                    result.Clearance[i] >= 0
                        ? null
                        : $"{arm.Joints[i].Name} passed its limit by {(-result.Clearance[i]).Show()} {arm.Joints[i].PositionUnit()}."
                )
            ),
        ];
    }

    internal sealed class Options : BenchOptions
    {
        [CommandOption("--out <DIR>")]
        [Description("The folder for the report, junit.xml, the trace and the traffic.")]
        [DefaultValue(DefaultFolder)]
        public string Out { get; init; } = "";
    }
}
