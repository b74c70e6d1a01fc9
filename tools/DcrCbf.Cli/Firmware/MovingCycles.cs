using DcrCbf.IO;
using DcrCbf.Simulation;
using DcrCbf.Simulation.Running;

namespace DcrCbf.Cli.Firmware;

/// <summary>In instructions.</summary>
/// <param name="Worst">
/// The dearest cycle without a QP iteration, plus what the hardest step costs beyond an easy one.
/// </param>
internal sealed record CycleCost(long Mean, long WorstSeen, long Worst);

/// <summary>The cycles of a tape in which the filter runs. A budget counts these.</summary>
internal sealed class MovingCycles
{
    private readonly BoardTape tape;
    private readonly int[] cycles;

    public MovingCycles(Scenario scenario, BoardTape tape)
    {
        this.tape = tape;
        cycles = [.. Enumerable.Range(0, tape.Cycles.Count).Where(cycle => tape.Cycles[cycle].Controlling)];
        if (cycles.Length == 0)
        {
            throw new SourceLocation(scenario.File.Path).Error(
                "the node never starts to move in this scenario, so there is no cycle to count. 'dcrcbf check' says why."
            );
        }
    }

    public int First => cycles[0];

    /// <param name="surcharge">That of <see cref="HardSteps"/>.</param>
    public CycleCost Cost(Func<int, long> instructionsOf, long surcharge)
    {
        int fewest = cycles.Min(cycle => tape.Cycles[cycle].Iterations);
        long dearestEasy = cycles.Where(cycle => tape.Cycles[cycle].Iterations == fewest).Max(instructionsOf);
        long worstSeen = cycles.Max(instructionsOf);
        return new((long)cycles.Average(instructionsOf), worstSeen, Math.Max(worstSeen, dearestEasy + surcharge));
    }
}
