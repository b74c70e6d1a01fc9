using DcrCbf.Cli.Firmware;
using DcrCbf.Cli.Output;
using DcrCbf.Physics;
using DcrCbf.Simulation;
using DcrCbf.Simulation.Running;

namespace DcrCbf.Cli.Commands;

/// <summary>What 'firmware budget' says of the native build.</summary>
internal sealed class NativeBudgetReport(Scenario scenario, Terminal terminal)
{
    /// <summary>False if the worst cycle cannot fit the period.</summary>
    public bool Show()
    {
        terminal.Status(() => "Counting instructions on an emulated Cortex-M4F…");
        var budget = new NativeBudget(scenario);
        CycleCost cost = budget.Cost;
        ShowTable(budget);
        bool passed = Milliseconds(cost.Worst)[0] <= 1000 * scenario.File.Period;
        if (!passed)
        {
            terminal.Warn("the worst cycle will not fit the period. 'dcrcbf check' names one that does.");
        }

        terminal.Result(
            new
            {
                Passed = passed,
                cost.Mean,
                cost.Worst,
                cost.WorstSeen,
                Cycles = budget.Tape.Cycles.Count,
                budget.CodeBytes,
                budget.StateBytes,
                budget.StackBytes,
                budget.Compiler,
                EstimatedMeanMs = Milliseconds(cost.Mean),
                EstimatedWorstMs = Milliseconds(cost.Worst),
            }
        );
        return passed;
    }

    /// <summary>On a middling and on a slow board.</summary>
    private static double[] Milliseconds(long instructions) =>
        [
            .. new[] { BoardTiming.NativeMiddling, BoardTiming.NativeSlowest }.Select(board =>
                (double)board.Nanoseconds(instructions) / Clock.Millisecond
            ),
        ];

    private static string[] Row(string name, long instructions) =>
        [name, $"{instructions:N0}", string.Join(" to ", Milliseconds(instructions).Select(time => $"{time:F3}"))];

    private void ShowTable(NativeBudget budget)
    {
        string[][] rows =
        [
            Row("Mean cycle", budget.Cost.Mean),
            Row("Worst cycle of this run", budget.Cost.WorstSeen),
            Row(HardSteps.NameOfWorst(scenario), budget.Cost.Worst),
        ];
        terminal.Table(new TextTable("", "Cortex-M4F instructions", "Estimate for an ESP32, ms").With(rows));
        terminal.Line($"{Wording.Cycles(budget.Tape)} under QEMU, as C from {budget.Compiler}.");
        terminal.Line(
            $"Code {budget.CodeBytes:N0} bytes, state {budget.StateBytes:N0} bytes, stack at most {budget.StackBytes:N0} bytes."
        );
        terminal.Line(
            "The Cortex-M4F stands in for the ESP32, and no time was measured on a board. "
                + "'dcrcbf check' adds the CAN driver and the waits for the bus."
        );
    }
}
