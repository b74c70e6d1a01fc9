using DcrCbf.Scenarios;
using DcrCbf.Simulation;
using DcrCbf.Simulation.Running;

namespace DcrCbf.Cli.Bench;

internal static class WarmUp
{
    /// <summary>Runs the loop once before it has deadlines, because compiling it takes several periods.</summary>
    public static void Run(Scenario scenario)
    {
        _ = new Rig(
            scenario,
            scenario.File.Run with
            {
                Duration = 500 * scenario.File.Period,
                Bus = BusModel.Ideal,
            }
        ).Run();
        GC.Collect();
    }
}
