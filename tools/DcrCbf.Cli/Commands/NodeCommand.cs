using System.Diagnostics;
using DcrCbf.Cli.Bench;
using DcrCbf.Cli.Can;
using DcrCbf.Cli.Output;
using DcrCbf.IO;
using DcrCbf.Node;
using DcrCbf.Scenarios.Toml;
using DcrCbf.Simulation;

namespace DcrCbf.Cli.Commands;

internal sealed class NodeCommand : ToolCommand<NodeCommand.Options>
{
    protected override bool Run(Options options, CancellationToken stop)
    {
        double duration = CommonOptions.Number("--duration", options.Duration, Bounds.Positive)
            ?? double.PositiveInfinity;
        if (options.LockStep && options.WithMachine)
        {
            throw InputError.Of("--lock-step needs hil to play the machine, so it cannot go with --with-machine.");
        }

        Scenario scenario = Load(options.Scenario);
        WarmUp.Run(scenario);
        using CanAdapter adapter = CanAdapter.Open(options.Bus, scenario.File.Can.Bitrate);
        SimulatedSystem? system = options.WithMachine ? new SimulatedSystem(scenario, adapter) : null;
        DesktopBoard? board = system is null ? new DesktopBoard(scenario, adapter, options.LockStep) : null;
        ControllerNode node = system?.Rig.Node ?? board!.Node;
        Supervisor supervisor = node.Supervisor;
        string State() =>
            Wording.Name(supervisor.State)
            + (
                supervisor.Fault == FaultCode.None
                    ? ""
                    : $": {Wording.Fault(supervisor.Fault, supervisor.FaultJoint, scenario.Arm)}"
            );
        Terminal.Line(
            $"Configuration {Wording.Hash(scenario)} on {options.Bus}. There is no emergency stop and no brake output here: keep real machines off this bus."
        );
        Terminal.Line(State());

        CommandLine.StopsOnRequest = true;
        var clock = Stopwatch.StartNew();
        for (
            NodeState shown = supervisor.State;
            !stop.IsCancellationRequested && clock.Elapsed.TotalSeconds < duration && (system?.Step() ?? board!.Step());
            shown = supervisor.State
        )
        {
            if (supervisor.State != shown)
            {
                Terminal.Line(State());
            }
        }

        // Leave no drive with its last torque.
        var final = new
        {
            supervisor.State,
            supervisor.Fault,
            MeanCycleUs = node.Timer.Mean,
            WorstCycleUs = node.Timer.Worst,
            node.Timer.Overruns,
            LostFrames = node.Readings.Lost,
            node.Host.Rejected,
        };
        supervisor.Raise(FaultCode.Exception, Supervisor.NoJoint);
        Terminal.Result(final);
        return system?.Rig.Machine.Recorder.Result().LimitCrossed != true;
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
