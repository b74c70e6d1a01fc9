using System.Diagnostics;
using DcrCbf.Cli.Can;
using DcrCbf.Scenarios;
using DcrCbf.Simulation;
using DcrCbf.Simulation.Running;

namespace DcrCbf.Cli.Bench;

/// <summary>The firmware with its machine, all simulated, on a real bus where somebody's own host program commands it.</summary>
internal sealed class SimulatedSystem
{
    private readonly CanAdapter adapter;
    private readonly Gateway gateway;
    private readonly Stopwatch clock = new();

    public SimulatedSystem(Scenario scenario, CanAdapter adapter)
    {
        this.adapter = adapter;
        Rig = new Rig(scenario, scenario.File.Run with { Bus = BusModel.Ideal }, keepTrace: false, hosted: false);
        gateway = new Gateway(Rig.Machine.Bus, adapter);
    }

    public Rig Rig { get; }

    /// <summary>Takes the host's frames until a period is over, and runs a cycle. Time lost to a busy computer is not made up for.</summary>
    public bool Step()
    {
        var period = TimeSpan.FromTicks(Rig.Machine.Period / 100);
        clock.Start();
        for (TimeSpan left; (left = period - clock.Elapsed) > TimeSpan.Zero && adapter.Receive(left) is { } frame; )
        {
            gateway.Admit(frame);
        }

        clock.Restart();
        Rig.Cycle();
        return true;
    }
}
