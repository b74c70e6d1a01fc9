using DcrCbf.Cli.Firmware;
using DcrCbf.Cli.Output;
using DcrCbf.Simulation;

namespace DcrCbf.Cli.Commands;

internal sealed class BudgetCommand : ToolCommand<BudgetCommand.Options>
{
    protected override bool Run(Options options, CancellationToken stop)
    {
        Scenario scenario = Load(options);
        return options.Native || scenario.File.Board.IsNative
            ? new NativeBudgetReport(NativeProject.Of(scenario), Terminal).Show()
            : CountInterpreted(scenario);
    }

    private bool CountInterpreted(Scenario scenario)
    {
        Terminal.Status(() => "Counting instructions under callgrind. This takes a minute or two…");
        var budget = new CycleBudget(scenario);
        var estimate = new BoardEstimate(scenario, budget.Tape.Cycles.Count);
        Show(budget, estimate, scenario);

        double periodMilliseconds = 1000 * scenario.File.Period;
        double[] worst = estimate.Range(budget.Cost.Worst, estimate.WorstSpi);
        bool mayFit = worst.Min() <= periodMilliseconds;
        if (worst.Max() > periodMilliseconds)
        {
            Terminal.Warn(
                $"the worst cycle {(mayFit ? "may" : "will")} not fit the period. "
                    + "'dcrcbf check' names one that does; a lower controller.iterations also helps."
            );
        }

        bool passed = mayFit && budget.Allocations == 0 && budget.Collections == 0;
        Terminal.Result(Result(budget, estimate, passed));
        return passed;
    }

    private static string[] Row(string name, long instructions, double[] range) =>
        [name, $"{instructions:N0}", string.Join(" to ", range.Select(time => $"{time:F2}").Distinct())];

    private static object Result(CycleBudget budget, BoardEstimate estimate, bool passed) =>
        new
        {
            Passed = passed,
            budget.Cost.Mean,
            budget.Cost.Worst,
            budget.Cost.WorstSeen,
            Stages = budget.Stages.ToDictionary(
                stage => stage.Key.ToLowerInvariant().Replace(' ', '_'),
                stage => stage.Value
            ),
            Cycles = budget.Tape.Cycles.Count,
            budget.Allocations,
            budget.Collections,
            budget.Footprint.FlashBytes,
            budget.Footprint.HeapBytes,
            EstimatedMeanMs = estimate.Range(budget.Cost.Mean, estimate.MeanSpi),
            EstimatedWorstMs = estimate.Range(budget.Cost.Worst, estimate.WorstSpi),
            EstimatedSpiMs = estimate.MeanSpi,
        };

    private void Show(CycleBudget budget, BoardEstimate estimate, Scenario scenario)
    {
        string[][] rows =
        [
            .. budget.Stages.Select(stage => Row($"  {stage.Key}", stage.Value, estimate.Range(stage.Value))),
            ["  SPI's native driver and wire", "", $"{estimate.MeanSpi:F2}"],
            Row("Mean cycle", budget.Cost.Mean, estimate.Range(budget.Cost.Mean, estimate.MeanSpi)),
            Row(
                "Worst cycle of this run",
                budget.Cost.WorstSeen,
                estimate.Range(budget.Cost.WorstSeen, estimate.WorstSpi)
            ),
            Row(
                HardSteps.NameOfWorst(scenario),
                budget.Cost.Worst,
                estimate.Range(budget.Cost.Worst, estimate.WorstSpi)
            ),
        ];
        Terminal.Table(new TextTable("", "Host instructions", "Estimate for an ESP32, ms").With(rows));
        Terminal.Line(
            $"{Wording.Cycles(budget.Tape)} on the real nanoCLR on this computer: {budget.Allocations} allocations, {budget.Collections} garbage collections."
        );
        Terminal.Line($"Flash {budget.Footprint.FlashBytes:N0} bytes, heap {budget.Footprint.HeapBytes:N0} bytes.");
        string basis = scenario.File.Board.Speed is null
            ? "span the speeds that users have reported. None was measured on a board"
            : "follow from board.speed";
        Terminal.Line($"The times {basis}. 'dcrcbf check' adds the waits for the CAN bus.");
    }

    internal sealed class Options : ScenarioVariantOptions
    {
        [CommandOption("--native")]
        [Description("Count the cycle as C, on an emulated Cortex-M4F.")]
        public bool Native { get; init; }
    }
}
