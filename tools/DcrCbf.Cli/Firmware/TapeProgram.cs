using DcrCbf.Compiler.Specialising;
using DcrCbf.Files;
using DcrCbf.Scenarios;
using DcrCbf.Simulation;
using DcrCbf.Simulation.Running;
using SourceFile = System.Collections.Generic.KeyValuePair<string, string>;

namespace DcrCbf.Cli.Firmware;

/// <summary>A recorded tape, built into assemblies for nanoCLR, which can read no file.</summary>
internal sealed class TapeProgram : IDisposable
{
    /// <summary>An expression for the board's node, on the parts of the tape's player.</summary>
    public const string SpecialisedNode = $"new {NodeSource.ClassName}(player, player.Spi, player)";

    /// <summary>An assembly holds 64 KB of data.</summary>
    private const int ReelWords = 30_000;

    /// <summary>A reel ends with a whole cycle, so it may be this much shorter.</summary>
    private const int ReelSlack = 2000;

    /// <summary>nanoCLR loads 64 assemblies.</summary>
    private const int MostReels = 58;

    private readonly NanoProgram program;
    private readonly NanoAssembly[] reels;

    public TapeProgram(Scenario scenario, BusModel bus)
    {
        program = new NanoProgram();
        try
        {
            Tape = BoardTape.Record(scenario, scenario.File.Run, bus, MostReels * (ReelWords - ReelSlack));
            reels = [.. Tape.Reels(ReelWords).ToArray().AsParallel().AsOrdered().Select(BuildReel)];
        }
        catch (Exception error)
        {
            program.Dispose();
            if (error is AggregateException { InnerException: InputException cause })
            {
                throw cause;
            }

            throw;
        }
    }

    public BoardTape Tape { get; }

    /// <summary>Builds a node with the tape's player and a harness, and runs it. Returns all that it printed.</summary>
    /// <param name="node">An expression for the node, in which the player is <c>player</c>.</param>
    /// <param name="call">A call into the harness, with <c>player</c> and <c>reels</c> among its arguments.</param>
    public string Run(
        IEnumerable<SourceFile> firmware,
        string node,
        bool keepsWrites,
        string call,
        Wrapper? wrapper = null
    )
    {
        string main = $$"""
            var player = new DcrCbf.Replay.TapePlayer({{(keepsWrites ? "true" : "false")}});
            player.Attach({{node}});
            var reels = new ushort[][] { {{string.Join(", ", reels.Select(reel => $"{reel.Name}.Words()"))}} };
            {{call}};
            """;
        IEnumerable<SourceFile> players = ShippedSources.In(
            "firmware/DcrCbf.Replay/",
            $"{ShippedSources.Harnesses}BudgetHarness",
            $"{ShippedSources.Harnesses}ParityHarness"
        );
        return program.Run(firmware.Concat(players), main, reels, wrapper);
    }

    public void Dispose() => program.Dispose();

    private NanoAssembly BuildReel(ushort[] words, int index)
    {
        string name = $"Reel{index}";
        string array = $"new ushort[] {{ {FirmwareProject.Words(words)} }}";
        return program.BuildLibrary(
            name,
            $"public static class {name} {{ public static ushort[] Words() => {array}; }}"
        );
    }
}
