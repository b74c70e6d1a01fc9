using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Walls;
using DcrCbf.Simulation.Bus;

namespace DcrCbf.Simulation.Running;

/// <summary>
/// What a cycle, with the listening after it, asks of the board when it never has to wait for the bus.
/// </summary>
/// <param name="Controlling">Whether the control law was stepped.</param>
internal readonly record struct CycleLoad(bool Controlling, int Transfers, long SpiBytes, int QpIterations)
{
    /// <summary>An estimate, for an interpreted cycle in motion.</summary>
    public long Instructions(Site site) => CycleCosts.Interpreted.Instructions(site, Transfers, QpIterations);

    /// <summary>Each cycle of a run on the ideal bus, from the boot on.</summary>
    public static IEnumerable<CycleLoad> Of(Scenario scenario, RunSetup run)
    {
        var tape = new BoardTape();
        var rig = new Rig(scenario, run with { Bus = BusModel.Ideal }, keepTrace: false, tape: tape);
        NodeController controller = rig.Controller;
        while (!rig.Machine.Finished)
        {
            int transfersBefore = controller.Transfers;
            long bytesBefore = controller.TransferredBytes;
            rig.Cycle();
            TapedCycle cycle = tape.Cycles[^1];
            yield return new CycleLoad(
                cycle.Controlling,
                controller.Transfers - transfersBefore,
                controller.TransferredBytes - bytesBefore,
                Math.Max(cycle.Iterations, 0)
            );
        }
    }
}
