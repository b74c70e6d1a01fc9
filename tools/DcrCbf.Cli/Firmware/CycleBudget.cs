using System.Text.RegularExpressions;
using DcrCbf.IO;
using DcrCbf.Scenarios;
using DcrCbf.Simulation;
using DcrCbf.Simulation.Running;

namespace DcrCbf.Cli.Firmware;

/// <summary>Counts what a cycle costs on the real interpreter, in host instructions. docs/figures.md has the method.</summary>
internal sealed partial class CycleBudget
{
    private const int ProbedCycles = 80;

    public CycleBudget(Scenario scenario)
    {
        ExternalTool valgrind = ExternalTool.Valgrind();

        // On the ideal bus no instruction is spent on waiting, which would only measure the wire.
        using var program = new TapeProgram(scenario, BusModel.Ideal);
        Tape = program.Tape;
        int[] moving = [.. Enumerable.Range(0, Tape.Cycles.Count).Where(cycle => Tape.Cycles[cycle].Controlling)];
        if (moving.Length == 0)
        {
            throw new SourceLocation(scenario.File.Path).Error(
                "the node never starts to move in this scenario, so there is no cycle to count. 'dcrcbf check' says why."
            );
        }

        // An odd stride meets every telemetry message.
        int stride = (Tape.Cycles.Count - moving[0]) / ProbedCycles | 1;
        var hard = new HardSteps(scenario);
        Task<(List<Count> Counts, string Output)> probed = Task.Run(() =>
            Callgrind.Run(valgrind, wrapper =>
                program.Run(
                    ShippedSources.Played(scenario).Select(StageProbes.Insert),
                    "BudgetHarness.CountStages",
                    $", {moving[0]}, {stride}",
                    wrapper
                )
            )
        );
        List<Count> counts = Callgrind
            .Run(valgrind, wrapper =>
                program.Run(ShippedSources.Played(scenario), "BudgetHarness.CountCycles", $", {hard.Literal}", wrapper)
            )
            .Counts;

        Count[] cycles = [.. counts.Skip(1).Take(Tape.Cycles.Count)];
        (Allocations, Collections) = (cycles.Sum(cycle => cycle.Allocations), cycles.Sum(cycle => cycle.Collections));
        Mean = (long)moving.Average(cycle => cycles[cycle].Instructions);
        WorstSeen = moving.Max(cycle => cycles[cycle].Instructions);

        // The dearest cycle without a QP iteration, plus what the hardest step costs beyond an easy one.
        long Step(int index) => counts[Tape.Cycles.Count + 2 + 2 * index].Instructions;
        double surcharge = hard
            .Iterations.Select(
                (iterations, i) =>
                    (Step(i + 1) - Step(0)) * (double)scenario.Tuning.Settings.IterationLimit / Math.Max(iterations, 1)
            )
            .Max();
        int fewest = moving.Min(cycle => Tape.Cycles[cycle].Iterations);
        Worst = Math.Max(
            WorstSeen,
            moving.Where(cycle => Tape.Cycles[cycle].Iterations == fewest).Max(cycle => cycles[cycle].Instructions)
                + (long)surcharge
        );

        Stages = Share(
            probed.Result.Counts,
            probed.Result.Output,
            [.. cycles.Skip(moving[0]).Where((_, i) => i % stride == 0)]
        );
        (FlashBytes, int tables) = MeasureAssembly(scenario);
        HeapBytes = tables + HeapEstimate.Bytes(scenario);
    }

    public BoardTape Tape { get; }

    /// <summary>Over the cycles in which the filter runs.</summary>
    public long Mean { get; }

    public long WorstSeen { get; }

    public long Worst { get; }

    public long Allocations { get; }

    public long Collections { get; }

    public Dictionary<string, long> Stages { get; }

    /// <summary>Of the portable firmware with the generated part.</summary>
    public long FlashBytes { get; }

    public int HeapBytes { get; }

    /// <summary>Each stay also pays for a probe. The same cycles without probes show how much.</summary>
    private static Dictionary<string, long> Share(List<Count> counts, string output, Count[] unprobed)
    {
        (int Stage, long Cost)[] stays =
        [
            .. TapeProgram
                .Results(output)
                .Zip(counts, (stage, count) => (int.Parse(stage, CultureInfo.InvariantCulture), count.Instructions))
                .Where(stay => stay.Item1 >= 0),
        ];
        double probe =
            (double)(stays.Sum(stay => stay.Cost) - unprobed.Sum(cycle => cycle.Instructions)) / stays.Length;
        return StageProbes
            .Stages.Index()
            .ToDictionary(
                stage => stage.Item.Name,
                stage =>
                    (long)(
                        stays.Where(stay => stay.Stage == stage.Index).Sum(stay => stay.Cost - probe) / unprobed.Length
                    )
            );
    }

    /// <summary>The size of the .pe file, and the RAM that the interpreter reports for its tables.</summary>
    private static (long Flash, int Tables) MeasureAssembly(Scenario scenario)
    {
        using var builder = new NanoBuilder();
        NanoAssembly[] core = NanoPackages.Resolve(NanoPackages.Core);
        NanoAssembly firmware = builder.Build(
            "Firmware",
            [
                .. ShippedSources.Portable(scenario),
                new(
                    "Program.cs",
                    "static class Program { static void Main() => System.Console.WriteLine(\"Running\"); }"
                ),
            ],
            core,
            executable: true
        );
        Match tables = AssemblyRam().Match(new Interpreter().Run([.. core, firmware], "Running"));
        return (
            new FileInfo(firmware.Pe).Length,
            tables.Success
                ? int.Parse(tables.Groups[1].Value, CultureInfo.InvariantCulture)
                : throw InputError.Of("this nanoCLR does not report the RAM of the assemblies that it loads.")
        );
    }

    [GeneratedRegex(@"Assembly: Firmware [^\n]*?\((\d+) RAM")]
    private static partial Regex AssemblyRam();
}
