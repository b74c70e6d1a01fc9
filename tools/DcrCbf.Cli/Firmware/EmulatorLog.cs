using DcrCbf.IO;

namespace DcrCbf.Cli.Firmware;

/// <summary>
/// Counts instructions in QEMU's log, which lists each block of them when it is translated and names it each time that
/// it runs. The harness and its stand-ins for the board are left out.
/// </summary>
internal sealed class EmulatorLog
{
    public static readonly string[] Options = ["-d", "in_asm,exec,nochain", "-D", "/dev/stdout"];

    private const string Mark = "] harness_mark";

    private static readonly string[] Uncounted = ["] harness_", "] _start", "] dcrcbf_board_", "] dcrcbf_can_port_"];

    /// <summary>The counted instructions of each block, by the line that names it.</summary>
    private readonly Dictionary<string, int> blocks = [];

    private int listed;
    private long count;

    /// <summary>Up to each mark, from the one before it.</summary>
    public List<long> Counts { get; } = [];

    /// <summary>Keeps none of the text.</summary>
    public string Read(TextReader log)
    {
        for (string? line = log.ReadLine(); line is not null; line = log.ReadLine())
        {
            if (line.StartsWith("Trace", StringComparison.Ordinal))
            {
                NoteRun(line);
            }
            else if (line.StartsWith("0x", StringComparison.Ordinal))
            {
                listed++;
            }
            else if (line.StartsWith("OBJD", StringComparison.Ordinal))
            {
                throw InputError.Of("this qemu-arm has no disassembler, so its instructions cannot be counted.");
            }
        }

        return "";
    }

    private void NoteRun(string block)
    {
        if (listed > 0)
        {
            blocks[block] = Uncounted.Any(name => block.Contains(name, StringComparison.Ordinal)) ? 0 : listed;
            listed = 0;
        }

        count += blocks[block];
        if (block.EndsWith(Mark, StringComparison.Ordinal))
        {
            Counts.Add(count);
            count = 0;
        }
    }
}
