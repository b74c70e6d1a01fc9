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
        static double[] Milliseconds(long instructions) =>
            [BoardTiming.Fast.Nanoseconds(instructions) / 1e6, BoardTiming.Slow.Nanoseconds(instructions) / 1e6];
        static string[] Row(string name, long instructions) =>
            [name, $"{instructions:N0}", string.Join(" to ", Milliseconds(instructions).Select(time => $"{time:F2}"))];
        bool fits = Milliseconds(budget.Worst)[0] <= 1000 * scenario.File.Period,
            passed = fits && budget.Allocations + budget.Collections == 0;

        Terminal.Table(
            new TextTable("", "Host instructions", "Estimate for an ESP32, ms").With([
                .. budget.Stages.Select(stage => Row($"  {stage.Key}", stage.Value)),
                Row("Mean cycle", budget.Mean),
                Row("Worst cycle of this run", budget.WorstSeen),
                Row($"Worst with the QP at {scenario.Tuning.Settings.IterationLimit} iterations", budget.Worst),
            ])
        );
        Terminal.Line(
            $"{Wording.Cycles(budget.Tape)} on the real nanoCLR on this computer: {budget.Allocations} allocations, {budget.Collections} garbage collections."
        );
        Terminal.Line($"Flash {budget.FlashBytes:N0} bytes, heap {budget.HeapBytes:N0} bytes.");
        Terminal.Line("The times are estimates without SPI wire time. None was measured on a board.");
        if (Milliseconds(budget.Worst)[1] > 1000 * scenario.File.Period)
        {
            Terminal.Warn(
                $"the worst cycle {(fits ? "may" : "will")} not fit the period. Raise controller.period or lower controller.iterations."
            );
        }

        Terminal.Result(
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
                budget.FlashBytes,
                budget.HeapBytes,
                EstimatedMeanMs = Milliseconds(budget.Mean),
                EstimatedWorstMs = Milliseconds(budget.Worst),
            }
        );
        return passed;
    }
}
