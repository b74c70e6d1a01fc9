namespace DcrCbf.Simulation;

/// <summary>
/// Records all that the firmware reads from its board, as 16-bit words, so that another runtime can be fed the same:
/// each call from the main loop, the clock, the emergency stop, and every SPI reply.
/// </summary>
internal sealed class BoardTape
{
    public enum Call
    {
        Cycle = 1,
        Listen = 2,
    }

    public List<ushort> Words { get; } = [];

    /// <summary>Where each cycle begins in the words.</summary>
    public List<int> CycleStarts { get; } = [];

    /// <summary>Each frame that the firmware loaded into the MCP2515, and its cycle.</summary>
    public List<(int Cycle, BusFrame Frame)> Sent { get; } = [];

    /// <summary>The frame in a LOAD TX BUFFER transfer.</summary>
    public static BusFrame FrameOf(ReadOnlySpan<ushort> load)
    {
        Span<ushort> words = stackalloc ushort[7];
        load.CopyTo(words);
        int id = words[0] >> 8 << 3 | words[1] >> 5 & 7 | (words[2] & 0x4000) >> 3;
        return BusFrame.Of(id, words[2] >> 8 & 15, words[3] | words[4] << 16, words[5] | words[6] << 16);
    }

    public void Mark(Call call)
    {
        if (call == Call.Cycle)
        {
            CycleStarts.Add(Words.Count);
        }

        Words.Add((ushort)call);
    }

    public IBoard Record(IBoard board) => new RecordedBoard(board, Words);

    public ISpiLink Record(ISpiLink link) => new RecordedLink(link, this);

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

    private sealed class RecordedLink(ISpiLink link, BoardTape tape) : ISpiLink
    {
        public void Transfer(ushort[] write, ushort[] read)
        {
            link.Transfer(write, read);
            tape.Words.AddRange(read);
            if ((write[0] & 0xF8) == 0x40)
            {
                tape.Sent.Add((tape.CycleStarts.Count - 1, FrameOf(write)));
            }
        }
    }
}
