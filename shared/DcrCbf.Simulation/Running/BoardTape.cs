using DcrCbf.Node;
using DcrCbf.Replay;
using DcrCbf.Scenarios;
using DcrCbf.Simulation.Bus;

namespace DcrCbf.Simulation.Running;

/// <param name="Start">Where the cycle begins in the tape's words.</param>
/// <param name="Iterations">Of the QP; −1 where it did not run.</param>
internal readonly record struct TapedCycle(int Start, bool Controlling, int Iterations);

/// <summary>Records all that the firmware reads from its board, so that a <see cref="TapePlayer"/> can feed another runtime the same.</summary>
internal sealed class BoardTape
{
    private readonly List<ushort> words = [];

    public List<TapedCycle> Cycles { get; } = [];

    /// <summary>Each frame that the firmware loaded into the MCP2515.</summary>
    public List<(int Cycle, BusFrame Frame)> Sent { get; } = [];

    /// <summary>Whether the tape was full before the run ended.</summary>
    public bool CutShort { get; private set; }

    /// <summary>Records a run. A scheduled exception is left out, because no tape can throw it again.</summary>
    public static BoardTape Record(Scenario scenario, RunSetup run, BusModel bus, int mostWords = int.MaxValue)
    {
        var tape = new BoardTape();
        var rig = new Rig(
            scenario,
            run with
            {
                Bus = bus,
                Faults = [.. run.Faults.Where(fault => fault.Kind != FaultKind.Exception)],
            },
            keepTrace: false,
            tape: tape
        );
        while (!rig.Machine.Finished && !(tape.CutShort = tape.words.Count > mostWords))
        {
            int cycles = tape.Cycles.Count;
            rig.Node.Filter.Solver.Iterations = -1;
            rig.Cycle();
            if (tape.Cycles.Count > cycles)
            {
                tape.Cycles[^1] = tape.Cycles[^1] with
                {
                    Controlling = rig.Node.Supervisor.Controlling,
                    Iterations = rig.Node.Filter.Solver.Iterations,
                };
            }
        }

        return tape;
    }

    /// <summary>The frame in an SPI write, if that is a LOAD TX BUFFER.</summary>
    public static BusFrame? FrameOf(ReadOnlySpan<ushort> write)
    {
        Span<ushort> load = stackalloc ushort[TapePlayer.SlotWords];
        write.CopyTo(load);
        int id = load[0] >> 8 << 3 | load[1] >> 5 & 7 | (load[2] & 0x4000) >> 3;
        return (load[0] & 0xF8) == 0x40
            ? BusFrame.Of(id, load[2] >> 8 & 15, load[3] | load[4] << 16, load[5] | load[6] << 16)
            : null;
    }

    /// <summary>The words in pieces of whole cycles.</summary>
    public IEnumerable<ushort[]> Reels(int mostWords)
    {
        int from = 0,
            to = 0;
        foreach (int end in Cycles.Select(cycle => cycle.Start).Append(words.Count))
        {
            if (end - from > mostWords)
            {
                yield return [.. words[from..to]];
                from = to;
            }

            to = end;
        }

        yield return [.. words[from..]];
    }

    public void MarkCycle()
    {
        Cycles.Add(new TapedCycle(words.Count, false, -1));
        words.Add(0);
    }

    public void MarkListen() => words[Cycles[^1].Start]++;

    public IBoard Record(IBoard board) => new RecordedBoard(board, words);

    public SpiBus Record(SpiBus spi) =>
        new(
            write =>
            {
                spi.Write(write);
                if (FrameOf(write) is { } frame)
                {
                    Sent.Add((Cycles.Count - 1, frame));
                }
            },
            (write, read) =>
            {
                spi.Transfer(write, read);
                words.AddRange(read);
            }
        );

    private sealed class RecordedBoard(IBoard board, List<ushort> words) : IBoard
    {
        public int Microseconds()
        {
            int now = board.Microseconds();
            words.AddRange((ushort)now, (ushort)(now >> 16));
            return now;
        }

        public bool EmergencyStopPressed()
        {
            words.Add((ushort)(board.EmergencyStopPressed() ? 1 : 0));
            return words[^1] != 0;
        }

        public void ReleaseBrakes(bool release) => board.ReleaseBrakes(release);
    }
}
