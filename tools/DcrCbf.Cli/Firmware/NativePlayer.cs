using DcrCbf.Replay;
using DcrCbf.Simulation;
using DcrCbf.Simulation.Running;

namespace DcrCbf.Cli.Firmware;

/// <summary>A scenario's node as C, built with the player of tapes.</summary>
internal sealed class NativePlayer(Scenario scenario, CToolchain toolchain) : IDisposable
{
    /// <summary>Keeps a run of hours within memory.</summary>
    public const int MostWords = 20_000_000;

    private const ushort EndOfCycle = 0;

    public CProgram Program { get; } =
        new(
            toolchain,
            scenario.Firmware.NativeNodeText,
            CProgram.Shipped(NativeProject.NodeHeader),
            CProgram.Harness("tape_player.c")
        );

    /// <summary>Plays the scenario's run, and holds the frames against the plain node's on .NET.</summary>
    public static FrameComparison Compare(Scenario scenario, CToolchain toolchain)
    {
        using var player = new NativePlayer(scenario, toolchain);
        BoardTape tape = BoardTape.Record(scenario, scenario.File.Run, FrameComparison.BusFor(scenario), MostWords);
        return new FrameComparison(tape, player.Play(tape), "the C");
    }

    /// <summary>Each cycle's writes, as <see cref="BoardTape.Play"/> gives them. Each tape has a new node.</summary>
    public List<ushort[]> Play(params IEnumerable<BoardTape> tapes)
    {
        ushort[] output = Program.Run([.. tapes.SelectMany(Input)]);
        List<ushort[]> cycles = [];
        for (int start = 0; start < output.Length; start += cycles[^1].Length + 1)
        {
            int end = start;
            while (output[end] != EndOfCycle)
            {
                end += TapePlayer.SlotWords;
            }

            cycles.Add(output[start..end]);
        }

        return cycles;
    }

    /// <summary>On the emulator: the instructions of each cycle, with the listening after it.</summary>
    public List<long> Count(BoardTape tape) => Program.Count(Input(tape))[1..];

    public void Dispose() => Program.Dispose();

    private static ushort[] Input(BoardTape tape) =>
        [.. CProgram.Words(tape.Cycles.Count), .. tape.Reels(int.MaxValue).Single()];
}
