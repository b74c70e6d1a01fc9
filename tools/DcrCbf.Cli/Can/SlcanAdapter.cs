using System.Text;
using DcrCbf.Files;
using DcrCbf.IO;
using DcrCbf.Simulation.Bus;

namespace DcrCbf.Cli.Can;

/// <summary>
/// The Lawicel ASCII protocol. Commands and acknowledgements from the other end are passed over, so two of these can
/// face each other.
/// </summary>
internal sealed class SlcanAdapter : CanAdapter
{
    private const int LongestLine = 40;
    private const int StampDigits = 4;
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
    private int at;
    private int filled;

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

    public static string Format(in BusFrame frame)
    {
        char kind = frame.Remote ? 'r' : 't';
        return $"{(frame.Extended ? char.ToUpperInvariant(kind) : kind)}{frame.HexId}{frame.Length}{frame.Hex}";
    }

    /// <summary>Null unless the line is a whole frame. It may end in a time stamp.</summary>
    public static BusFrame? Parse(string line)
    {
        bool extended = line is ['T' or 'R', ..];
        bool remote = line is ['r' or 'R', ..];
        int lengthAt = 1 + (extended ? 8 : 3);
        if (!StartsLikeFrame(line) || line.Length <= lengthAt || !line.Skip(1).All(char.IsAsciiHexDigit))
        {
            return null;
        }

        uint id = Convert.ToUInt32(line[1..lengthAt], 16);
        int length = line[lengthAt] - '0';
        string rest = line[(lengthAt + 1)..];
        int dataDigits = remote ? 0 : 2 * length;
        if (
            length > BusFrame.MostBytes
            || id > BusFrame.LargestId(extended)
            || rest.Length - dataDigits is not (0 or StampDigits)
        )
        {
            return null;
        }

        return remote
            ? BusFrame.Request((int)id, length, extended)
            : BusFrame.Of((int)id, Convert.FromHexString(rest[..dataDigits]), extended);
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
            filled = line.Read(buffer, patience);
            at = 0;
        }

        while (NextLine() is { } received)
        {
            if (Parse(received) is { } frame)
            {
                return frame;
            }

            if (StartsLikeFrame(received))
            {
                Errors++;
            }
        }

        return null;
    }

    private static bool StartsLikeFrame(string line) => line is ['t' or 'T' or 'r' or 'R', ..];

    /// <summary>Null once the buffer is used up. The start of a line is kept for the next call.</summary>
    private string? NextLine()
    {
        while (at < filled)
        {
            char c = (char)buffer[at];
            at++;
            if (c is '\r' or '\n' or '\a')
            {
                string whole = text.ToString();
                text.Clear();
                return whole;
            }

            if (text.Length < LongestLine)
            {
                text.Append(c);
            }
        }

        return null;
    }

    private void Write(string command) => line.Write(Encoding.ASCII.GetBytes(command));
}
