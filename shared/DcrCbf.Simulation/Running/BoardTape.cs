using DcrCbf.Compiler;
using DcrCbf.Node.Hardware;
using DcrCbf.Replay;
using DcrCbf.Scenarios;
using DcrCbf.Simulation.Bus;

namespace DcrCbf.Simulation.Running;

/// <param name="Start">Where the cycle begins in the tape's words.</param>
/// <param name="Iterations">Of the QP; −1 where it did not run.</param>
internal readonly record struct TapedCycle(int Start, bool Controlling = false, int Iterations = -1);

/// <summary>
/// Records all that the firmware reads from its board, so that a <see cref="TapePlayer"/> can feed another node the
/// same.
/// </summary>
internal sealed class BoardTape
{
    private readonly List<ushort> words = [];

    public List<TapedCycle> Cycles { get; } = [];

    /// <summary>Each frame that the firmware handed to its CAN controller.</summary>
    public List<(int Cycle, BusFrame Frame)> Sent { get; } = [];

    /// <summary>Whether the tape was full before the run ended.</summary>
    public bool CutShort { get; private set; }

    /// <summary>Records a run. Faults inside the firmware are left out, because no tape can repeat them.</summary>
    public static BoardTape Record(Scenario scenario, RunSetup run, BusModel bus, int mostWords = int.MaxValue)
    {
        var tape = new BoardTape();
        ScheduledFault[] faults = [.. run.Faults.Where(fault => !ScheduledFault.StrikesFirmware(fault.Kind))];
        RunSetup taped = run with { Bus = bus, Faults = faults };
        var rig = new Rig(scenario, taped, keepTrace: false, tape: tape);
        while (!rig.Machine.Finished && tape.words.Count <= mostWords)
        {
            rig.Cycle();
        }

        tape.CutShort = !rig.Machine.Finished;
        return tape;
    }

    /// <summary>The frame in one of a player's writes, if that is a frame or an MCP2515's LOAD TX BUFFER.</summary>
    public static BusFrame? FrameOf(ReadOnlySpan<ushort> write)
    {
        const int LoadInstructionBits = 0xF8;
        const int LoadInstruction = 0x40;
        const int RemoteBit = 0x4000;
        const int ExtendedBit = 0x08;
        Span<ushort> slot = stackalloc ushort[TapePlayer.SlotWords];
        write.CopyTo(slot);
        int low = slot[3] | (slot[4] << 16);
        int high = slot[5] | (slot[6] << 16);
        if (slot[0] == TapePlayer.FrameMark)
        {
            return BusFrame.Of(slot[1], slot[2], low, high);
        }

        if (slot[0] - TapePlayer.ExtendedFrameMark is >= 0 and <= BusFrame.MostBytes and var length)
        {
            return BusFrame.Of(slot[1] | (slot[2] << 16), length, low, high);
        }

        if ((slot[0] & LoadInstructionBits) != LoadInstruction)
        {
            return null;
        }

        int id = (slot[0] >> 8 << 3) | ((slot[1] >> 5) & 7);
        if ((slot[1] & ExtendedBit) != 0)
        {
            int extension = ((slot[1] & 3) << 16) | (slot[1] & 0xFF00) | (slot[2] & 0xFF);
            id = CanFrame.Extended | (id << BusFrame.ExtensionBits) | extension;
        }

        int remote = (slot[2] & RemoteBit) != 0 ? CanFrame.Remote : 0;
        return BusFrame.Of(id | remote, (slot[2] >> 8) & 15, low, high);
    }

    /// <summary>The words in pieces of whole cycles.</summary>
    public IEnumerable<ushort[]> Reels(int mostWords)
    {
        int from = 0;
        int to = 0;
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

    /// <summary>Feeds the whole tape to a node on the desktop, and returns each cycle's writes.</summary>
    public IEnumerable<ushort[]> Play(NodeFactory create)
    {
        var player = new TapePlayer(keepsWrites: true);
        player.Attach(create(player, player.Spi, player));
        player.Load([.. words]);
        while (player.HasCycle())
        {
            player.Play();
            yield return player.Written[..player.WrittenWords];
        }
    }

    public void BeginCycle()
    {
        Cycles.Add(new TapedCycle(words.Count));
        words.Add(0);
    }

    public void NoteIterations(int iterations) => Cycles[^1] = Cycles[^1] with { Iterations = iterations };

    public void EndCycle(bool controlling) => Cycles[^1] = Cycles[^1] with { Controlling = controlling };

    public void NoteListen() => words[Cycles[^1].Start]++;

    public IBoard Record(IBoard board) => new RecordedBoard(board, this);

    public ICanPort Record(ICanPort port) => new RecordedPort(port, this);

    public SpiBus Record(SpiBus spi) =>
        new(
            write =>
            {
                spi.Write(write);
                NoteSent(FrameOf(write));
            },
            (write, read) =>
            {
                spi.Transfer(write, read);
                words.AddRange(read);
            }
        );

    private void NoteSent(BusFrame? frame)
    {
        if (frame is { } sent)
        {
            Sent.Add((Cycles.Count - 1, sent));
        }
    }

    private bool NoteFlag(bool flag)
    {
        words.Add((ushort)(flag ? 1 : 0));
        return flag;
    }

    private int NoteInt(int value)
    {
        words.AddRange((ushort)value, (ushort)(value >> 16));
        return value;
    }

    private sealed class RecordedBoard(IBoard board, BoardTape tape) : IBoard
    {
        public int Microseconds() => tape.NoteInt(board.Microseconds());

        public bool EmergencyStopPressed() => tape.NoteFlag(board.EmergencyStopPressed());

        public void ReleaseBrakes(bool release) => board.ReleaseBrakes(release);
    }

    private sealed class RecordedPort(ICanPort port, BoardTape tape) : ICanPort
    {
        public CanHealth Check()
        {
            CanHealth health = port.Check();
            tape.words.Add((ushort)health);
            return health;
        }

        public void Send(int id, int length, int low, int high)
        {
            port.Send(id, length, low, high);
            tape.NoteSent(BusFrame.Of(id, length, low, high));
        }

        public bool Receive(CanFrame frame)
        {
            if (!port.Receive(frame))
            {
                return tape.NoteFlag(false);
            }

            int kind = frame.Id < 0 ? frame.Id >> 16 : TapePlayer.StandardFrame;
            tape.words.AddRange((ushort)kind, (ushort)frame.Id, (ushort)frame.Length);
            tape.NoteInt(frame.Low);
            tape.NoteInt(frame.High);
            return true;
        }
    }
}
