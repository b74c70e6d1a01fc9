using DcrCbf.Compiler.Specialising;
using DcrCbf.Scenarios;
using DcrCbf.Simulation;
using DcrCbf.Simulation.Running;
using DcrCbf.Specialiser.Lowering;

namespace DcrCbf.Cli.Firmware;

/// <summary>
/// Counts what a cycle costs on the real interpreter, in host instructions. docs/figures.md has the method.
/// </summary>
internal sealed class CycleBudget
{
    private const int ProbedCycles = 80;

    private readonly ExternalTool valgrind = ExternalTool.Valgrind();

    public CycleBudget(Scenario scenario)
    {
        // On the ideal bus no instruction is spent on waiting, which would only measure the wire.
        using var program = new TapeProgram(scenario, BusModel.Ideal);
        Tape = program.Tape;
        var moving = new MovingCycles(scenario, Tape);
        NodeSource node = scenario.Firmware.SpecialiseNode();
        Task<long> surcharge = Task.Run(() => new HardSteps(scenario).CountSurcharge(valgrind));
        Footprint = Footprint.Of(node);
        Count[] cycles = [.. Play(program, node, "CountCycles(player, reels)").Counts.Skip(1).Take(Tape.Cycles.Count)];
        Allocations = cycles.Sum(cycle => cycle.Allocations);
        Collections = cycles.Sum(cycle => cycle.Collections);
        Stages = CountStages(program, node, cycles, moving.First);
        Cost = moving.Cost(cycle => cycles[cycle].Instructions, surcharge.GetAwaiter().GetResult());
    }

    public BoardTape Tape { get; }

    public CycleCost Cost { get; }

    public long Allocations { get; }

    public long Collections { get; }

    public Dictionary<string, long> Stages { get; }

    public Footprint Footprint { get; }

    private (List<Count> Counts, string Output) Play(TapeProgram program, NodeSource node, string call)
    {
        var sources = ShippedSources.Specialised(node.Print());
        return Callgrind.Run(valgrind, wrapper =>
            program.Run(
                sources,
                TapeProgram.SpecialisedNode,
                keepsWrites: false,
                $"Harness.BudgetHarness.{call}",
                wrapper
            )
        );
    }

    /// <summary>Each stay in a stage also pays for a probe. The same cycles without probes show how much.</summary>
    private Dictionary<string, long> CountStages(TapeProgram program, NodeSource node, Count[] cycles, int firstMoving)
    {
        // An odd stride meets every telemetry message.
        int stride = ((cycles.Length - firstMoving) / ProbedCycles) | 1;
        Count[] unprobed = [.. cycles.Skip(firstMoving).Where((_, i) => i % stride == 0)];
        StageProbes.Insert(node.Program, Firmware.Stages.Of);
        (List<Count> counts, string output) = Play(
            program,
            node,
            $"CountStages(player, reels, {firstMoving}, {stride})"
        );
        IEnumerable<int> stageOfCount = NanoProgram
            .Results(output)
            .Select(stage => int.Parse(stage, CultureInfo.InvariantCulture));
        (int Stage, Count Count)[] stays = [.. stageOfCount.Zip(counts).Where(stay => stay.First >= 0)];

        double probeCost =
            (double)(stays.Sum(stay => stay.Count.Instructions) - unprobed.Sum(cycle => cycle.Instructions))
            / stays.Length;
        double Total(int stage) =>
            stays.Where(stay => stay.Stage == stage).Sum(stay => stay.Count.Instructions - probeCost);
        return Firmware
            .Stages.Names.Index()
            .ToDictionary(stage => stage.Item, stage => (long)(Total(stage.Index) / unprobed.Length));
    }
}
