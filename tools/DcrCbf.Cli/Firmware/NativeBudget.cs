using DcrCbf.Scenarios;
using DcrCbf.Simulation;
using DcrCbf.Simulation.Running;

namespace DcrCbf.Cli.Firmware;

/// <summary>
/// Counts what a cycle of the generated C costs on an emulated Cortex-M4F. docs/native.md has the method.
/// </summary>
internal sealed class NativeBudget
{
    /// <summary>About 20,000 cycles, which the emulator logs within a minute.</summary>
    private const int MostWords = 1_000_000;

    public NativeBudget(Scenario scenario)
    {
        CToolchain toolchain = CToolchain.ForCortexM4().With("-fstack-usage");
        ExternalTool size = ExternalTool.ArmSize();
        Compiler = toolchain.Version;

        // On the ideal bus no instruction is spent on waiting, which would only measure the wire.
        Tape = BoardTape.Record(scenario, scenario.File.Run, BusModel.Ideal, MostWords);
        var moving = new MovingCycles(scenario, Tape);
        Task<long> surcharge = Task.Run(() => CountSurcharge(scenario, toolchain));
        using var player = new NativePlayer(scenario, toolchain);
        List<long> cycles = player.Count(Tape);
        Cost = moving.Cost(cycle => cycles[cycle], surcharge.GetAwaiter().GetResult());

        string objectFile = player.Program.ObjectFile;
        string[] sizes = Fields(size.Require("the code was not measured", [objectFile]).Split('\n')[1]);
        (int text, int data, int zeroed) = (Number(sizes[0]), Number(sizes[1]), Number(sizes[2]));
        CodeBytes = text + data;
        StateBytes = data + zeroed;
        StackBytes = File.ReadLines(Path.ChangeExtension(objectFile, "su")).Sum(line => Number(Fields(line)[^2]));
    }

    public string Compiler { get; }

    public BoardTape Tape { get; }

    public CycleCost Cost { get; }

    public int CodeBytes { get; }

    public int StateBytes { get; }

    /// <summary>The frames of all functions together. That is a bound, because none is recursive.</summary>
    public int StackBytes { get; }

    private static string[] Fields(string line) => line.Split('\t', StringSplitOptions.TrimEntries);

    private static int Number(string digits) => int.Parse(digits, CultureInfo.InvariantCulture);

    private static long CountSurcharge(Scenario scenario, CToolchain toolchain)
    {
        var steps = new HardSteps(scenario);
        string source = scenario.Firmware.CreateBareSteps().PrintC();
        using var program = new CProgram(toolchain, source, CProgram.Harness("steps.c"));
        List<long> counts = program.Count(CProgram.Words(steps.Values));
        return steps.Surcharge(step => counts[1 + 2 * step]);
    }
}
