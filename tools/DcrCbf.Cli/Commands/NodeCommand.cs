using System.Diagnostics;
using DcrCbf.Cli.Bench;
using DcrCbf.Cli.Can;
using DcrCbf.Cli.Output;
using DcrCbf.IO;
using DcrCbf.Node;
using DcrCbf.Node.Status;
using DcrCbf.Node.Supervision;
using DcrCbf.Robots;
using DcrCbf.Simulation;

namespace DcrCbf.Cli.Commands;

internal sealed class NodeCommand : ToolCommand<NodeCommand.Options>
{
    protected override bool Run(Options options, CancellationToken stop)
    {
        double duration = CommonOptions.Seconds(options.Duration);
        if (options.LockStep && options.WithMachine)
        {
            throw InputError.Of("--lock-step needs hil to play the machine, so it cannot go with --with-machine.");
        }

        Scenario scenario = Load(options.Scenario);
        WarmUp.Run(scenario);
        using CanAdapter adapter = CanAdapter.Open(options.Bus, scenario.File.Can.Bitrate);
        IDesktopNode desktop = options.WithMachine
            ? new SimulatedSystem(scenario, adapter)
            : new DesktopBoard(scenario, adapter, options.LockStep);
        Terminal.Line(
            $"Configuration {Wording.Hash(scenario)} on {options.Bus}. "
                + "There is no emergency stop and no brake output here: keep real machines off this bus."
        );

        CommandLine.StopsOnRequest = true;
        Operate(desktop, scenario.Arm, duration, stop);
        object figures = Figures(desktop.Node);

        // Leave no drive with its last command.
        desktop.Node.Sequencer.Raise(FaultCode.Exception);
        Terminal.Result(figures);
        return !desktop.LimitCrossed;
    }

    private static object Figures(ControllerNode node) =>
        new
        {
            node.Sequencer.State,
            node.Sequencer.Fault,
            MeanCycleUs = node.Timer.Mean,
            WorstCycleUs = node.Timer.Worst,
            node.Timer.Overruns,
            LostFrames = node.LostAnswers,
            node.Rejected,
        };

    /// <summary>Runs the node, and shows each change of its state.</summary>
    private void Operate(IDesktopNode desktop, Arm arm, double duration, CancellationToken stop)
    {
        Sequencer supervisor = desktop.Node.Sequencer;
        NodeState? shown = null;
        var clock = Stopwatch.StartNew();
        do
        {
            if (supervisor.State != shown)
            {
                shown = supervisor.State;
                Terminal.Line(Wording.State(supervisor.State, supervisor.Fault, supervisor.FaultJoint, arm));
            }
        } while (!stop.IsCancellationRequested && clock.Elapsed.TotalSeconds < duration && desktop.Step());
    }

    internal sealed class Options : BenchOptions
    {
        [CommandOption("--with-machine")]
        [Description("Simulate the machine and its drives too, so that only your host program is missing.")]
        public bool WithMachine { get; init; }

        [CommandOption("--duration <SECONDS>")]
        [Description("End after this long; without it, at Ctrl+C.")]
        public string? Duration { get; init; }
    }
}
