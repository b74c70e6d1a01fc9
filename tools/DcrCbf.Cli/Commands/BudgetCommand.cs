using DcrCbf.Cli.Firmware;
using DcrCbf.Cli.Output;
using DcrCbf.Simulation;
using DcrCbf.Simulation.Running;

namespace DcrCbf.Cli.Commands;

internal sealed class BudgetCommand : ToolCommand<ScenarioVariantOptions>
{
    protected override bool Run(ScenarioVariantOptions options, CancellationToken stop)
    {
        Scenario scenario = Load(options);
        Terminal.Status(() => "Counting instructions under callgrind. This takes a minute or two…");
        var budget = new CycleBudget(scenario);
        Show(budget, scenario.Tuning.Settings.IterationLimit);

        double periodMilliseconds = 1000 * scenario.File.Period;
        bool fitsFastBoard = Milliseconds(budget.Worst, BoardTiming.Fast) <= periodMilliseconds;
        if (Milliseconds(budget.Worst, BoardTiming.Slow) > periodMilliseconds)
        {
            Terminal.Warn(
                $"the worst cycle {(fitsFastBoard ? "may" : "will")} not fit the period. Raise controller.period or lower controller.iterations."
            );
        }

        bool passed = fitsFastBoard && budget.Allocations == 0 && budget.Collections == 0;
        Terminal.Result(Result(budget, passed));
        return passed;
    }

    private static double Milliseconds(long instructions, BoardTiming board) => board.Nanoseconds(instructions) / 1e6;

    private static double[] Range(long instructions) =>
        [Milliseconds(instructions, BoardTiming.Fast), Milliseconds(instructions, BoardTiming.Slow)];

    private static string[] Row(string name, long instructions) =>
        [name, $"{instructions:N0}", string.Join(" to ", Range(instructions).Select(time => $"{time:F2}"))];

    private static object Result(CycleBudget budget, bool passed) =>
        new
        {
            Passed = passed,
            budget.Mean,
            budget.Worst,
            budget.WorstSeen,
            Stages = budget.Stages.ToDictionary(
                stage => stage.Key.ToLowerInvariant().Replace(' ', '_'),
                stage => stage.Value
            ),
            Cycles = budget.Tape.Cycles.Count,
            budget.Allocations,
            budget.Collections,
            budget.Footprint.FlashBytes,
            budget.Footprint.HeapBytes,
            EstimatedMeanMs = Range(budget.Mean),
            EstimatedWorstMs = Range(budget.Worst),
        };

    private void Show(CycleBudget budget, int iterationLimit)
    {
        string[][] rows =
        [
            .. budget.Stages.Select(stage => Row($"  {stage.Key}", stage.Value)),
            Row("Mean cycle", budget.Mean),
            Row("Worst cycle of this run", budget.WorstSeen),
            Row($"Worst with the QP at {iterationLimit} iterations", budget.Worst),
        ];
        Terminal.Table(new TextTable("", "Host instructions", "Estimate for an ESP32, ms").With(rows));
        Terminal.Line(
            $"{Wording.Cycles(budget.Tape)} on the real nanoCLR on this computer: {budget.Allocations} allocations, {budget.Collections} garbage collections."
        );
        Terminal.Line($"Flash {budget.Footprint.FlashBytes:N0} bytes, heap {budget.Footprint.HeapBytes:N0} bytes.");
        Terminal.Line("The times are estimates without SPI wire time. None was measured on a board.");
    }
}
