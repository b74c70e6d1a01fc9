using System.Text;
using DcrCbf.Files;
using DcrCbf.IO;
using DcrCbf.Simulation.Bus;

namespace DcrCbf.Cli.Can;

/// <summary>The Lawicel ASCII protocol. Commands and acknowledgements from the other end are passed over, so two of these can face each other.</summary>
internal sealed class SlcanAdapter : CanAdapter
{
    private const int LongestLine = 40;
    private static readonly int[] Bitrates =
    [
        10_000,
        20_000,
        50_000,
        100_000,
        125_000,
        250_000,
        500_000,
        800_000,
        1_000_000,
    ];

    private readonly SerialLine line;
    private readonly byte[] buffer = new byte[4096];
    private readonly StringBuilder text = new();
    private int at,
        filled;

    public SlcanAdapter(SerialLine line, int bitrate)
    {
        this.line = line;
        int code = Array.IndexOf(Bitrates, bitrate);
        if (code < 0)
        {
            line.Dispose();
            throw InputError.Of($"SLCAN has no bit rate of {bitrate}. Use 125000, 250000, 500000, 800000 or 1000000.");
        }

        Write($"\rC\rS{code}\rO\r");
    }

    public static string Format(in BusFrame frame) =>
        frame.Extended
            ? $"{(frame.Remote ? 'R' : 'T')}{frame.Id:X8}{frame.Length}{frame.Hex}"
            : $"{(frame.Remote ? 'r' : 't')}{frame.Id:X3}{frame.Length}{frame.Hex}";

    /// <summary>Null unless the line is a whole frame. It may end in a time stamp of four digits.</summary>
    public static BusFrame? Parse(string line)
    {
        bool extended = line is ['T' or 'R', ..],
            remote = line is ['r' or 'R', ..];
        int head = extended ? 10 : 5;
        if (line.Length < head || line[0] is not ('t' or 'T' or 'r' or 'R') || !line.Skip(1).All(char.IsAsciiHexDigit))
        {
            return null;
        }

        (uint id, int length) = (Convert.ToUInt32(line[1..(head - 1)], 16), line[head - 1] - '0');
        int end = head + (remote ? 0 : 2 * length);
        return length > 8 || id > (extended ? 0x1FFFFFFF : 0x7FF) || line.Length - end is not (0 or 4) ? null
            : remote ? new BusFrame((int)id, length, 0, Remote: true, extended)
            : BusFrame.Of((int)id, Convert.FromHexString(line.AsSpan(head, 2 * length)), extended);
    }

    public override void Send(in BusFrame frame) => Write(Format(frame) + "\r");

    public override void Dispose()
    {
        try
        {
            Write("C\r");
        }
        catch (InputException)
        {
            // An adapter that is gone needs no closing.
        }

        line.Dispose();
    }

    protected override BusFrame? Read(TimeSpan patience)
    {
        if (at == filled)
        {
            (at, filled) = (0, line.Read(buffer, patience));
        }

        while (at < filled)
        {
            char c = (char)buffer[at++];
            if (c is not ('\r' or '\n' or '\a'))
            {
                text.Append(c, text.Length < LongestLine ? 1 : 0);
                continue;
            }

            string whole = text.ToString();
            text.Clear();
            if (Parse(whole) is { } frame)
            {
                return frame;
            }

            Errors += whole is ['t' or 'T' or 'r' or 'R', ..] ? 1 : 0;
        }

        return null;
    }

    private void Write(string command) => line.Write(Encoding.ASCII.GetBytes(command));
}
