using System.Diagnostics;
using DcrCbf.Cli.Can;
using DcrCbf.Node;
using DcrCbf.Scenarios;
using DcrCbf.Simulation;
using DcrCbf.Simulation.Bus;
using DcrCbf.Simulation.Running;

namespace DcrCbf.Cli.Bench;

/// <summary>The firmware with a simulated machine, on a real bus where somebody's host program commands it.</summary>
internal sealed class SimulatedSystem : IDesktopNode
{
    private const double MostCycles = 2e9;

    private readonly Rig rig;
    private readonly CanAdapter adapter;
    private readonly Gateway gateway;
    private readonly Stopwatch clock = new();

    public SimulatedSystem(Scenario scenario, CanAdapter adapter)
    {
        this.adapter = adapter;

        // The walls are followed only while the run lasts, and this one lasts until the user ends it.
        RunSetup run = scenario.File.Run with { Bus = BusModel.Ideal, Duration = MostCycles * scenario.File.Period };
        rig = new Rig(scenario, run, keepTrace: false, hosted: false);
        gateway = new Gateway(rig.Machine.Bus, adapter);
    }

    public ControllerNode Node => rig.Node;

    public bool LimitCrossed => rig.Machine.Recorder.Result() is { LimitCrossed: true } or { WallCrossed: true };

    /// <summary>
    /// Takes the host's frames until a period is over, and runs a cycle. Time lost to a busy computer is not made up.
    /// </summary>
    public bool Step()
    {
        clock.Start();
        while (ReceiveWithinPeriod() is { } frame)
        {
            gateway.Admit(frame);
        }

        clock.Restart();
        rig.Cycle();
        return true;
    }

    private BusFrame? ReceiveWithinPeriod()
    {
        var period = TimeSpan.FromTicks(rig.Machine.Period / TimeSpan.NanosecondsPerTick);
        TimeSpan left = period - clock.Elapsed;
        return left > TimeSpan.Zero ? adapter.Receive(left) : null;
    }
}
