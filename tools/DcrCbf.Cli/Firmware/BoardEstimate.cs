using DcrCbf.Physics;
using DcrCbf.Scenarios.Options;
using DcrCbf.Simulation;
using DcrCbf.Simulation.Running;

namespace DcrCbf.Cli.Firmware;

/// <summary>Turns a budget's instructions into a board's time, in ms.</summary>
internal sealed class BoardEstimate
{
    /// <summary>The fastest and the slowest that the board may be.</summary>
    private readonly BoardTiming[] speeds;

    /// <param name="cycles">How many of the run's cycles the budget covers.</param>
    public BoardEstimate(Scenario scenario, int cycles)
    {
        BoardOptions board = scenario.File.Board;
        speeds = board.Speed is null
            ? [BoardTiming.Fast, BoardTiming.Slowest]
            : [BoardTiming.Of(board), BoardTiming.Of(board)];
        double[] spi =
        [
            .. CycleLoad
                .Of(scenario, scenario.File.Run)
                .Take(cycles)
                .Where(cycle => cycle.Controlling)
                .Select(cycle => Milliseconds(BoardTiming.SpiTime(board, cycle.Transfers, cycle.SpiBytes)))
                .DefaultIfEmpty(),
        ];
        MeanSpi = spi.Average();
        WorstSpi = spi.Max();
    }

    /// <summary>What a cycle's transfers take in the native driver and on the wire.</summary>
    public double MeanSpi { get; }

    public double WorstSpi { get; }

    /// <summary>The least and the most time.</summary>
    public double[] Range(long instructions, double spi = 0) =>
        [.. speeds.Select(speed => Milliseconds(speed.Nanoseconds(instructions)) + spi)];

    private static double Milliseconds(long nanoseconds) => (double)nanoseconds / Clock.Millisecond;
}
