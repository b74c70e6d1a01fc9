using System.Diagnostics;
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

    /// <summary>The code whose bit rate depends on the adapter.</summary>
    private const int DisputedCode = 7;

    private const int LawicelBitrate = 800_000;
    private const int CanableBitrate = 750_000;

    private static readonly TimeSpan VersionPatience = TimeSpan.FromSeconds(1);

    /// <summary>By their codes.</summary>
    private static readonly int[] Bitrates =
    [
        10_000,
        20_000,
        50_000,
        100_000,
        125_000,
        250_000,
        500_000,
        LawicelBitrate,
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
        try
        {
            Write("\rC\r");
            Write($"S{CodeOf(bitrate)}\rO\r");
        }
        catch (InputException)
        {
            line.Dispose();
            throw;
        }
    }

    public static string Format(in BusFrame frame)
    {
        char kind = frame.Remote ? 'r' : 't';
        return $"{(frame.Extended ? char.ToUpperInvariant(kind) : kind)}{frame.HexId}{frame.Length}{frame.Hex}";
    }

    /// <summary>
    /// Null unless the line is a whole frame. It may end in a time stamp. A CANable gives a remote frame as many data
    /// bytes as it asks for, which mean nothing.
    /// </summary>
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
        int dataDigits = remote && rest.Length is (0 or StampDigits) ? 0 : 2 * length;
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
        Fill(patience);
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

    private int CodeOf(int bitrate)
    {
        if (bitrate is LawicelBitrate or CanableBitrate)
        {
            int possible = IsCanable() ? CanableBitrate : LawicelBitrate;
            return bitrate == possible
                ? DisputedCode
                : throw InputError.Of(
                    $"this adapter has no bit rate of {bitrate}: its SLCAN code S7 means {possible}. "
                        + "Set can.bitrate to 500000 or 1000000, which all adapters have."
                );
        }

        return Array.IndexOf(Bitrates, bitrate) is >= 0 and int code
            ? code
            : throw InputError.Of($"SLCAN has no bit rate of {bitrate}. Use 125000, 250000, 500000 or 1000000.");
    }

    /// <summary>
    /// Asks for the version. A Lawicel answers V and four digits, and a CANable its commit, a space and its repository.
    /// </summary>
    private bool IsCanable()
    {
        Write("V\r");
        long start = Stopwatch.GetTimestamp();
        while (Stopwatch.GetElapsedTime(start) < VersionPatience)
        {
            Fill(VersionPatience / 10);
            while (NextLine() is { } answer)
            {
                if (answer.Contains(' ', StringComparison.Ordinal) || answer is ['V', _, ..])
                {
                    return answer.Contains(' ', StringComparison.Ordinal);
                }
            }
        }

        return false;
    }

    private void Fill(TimeSpan patience)
    {
        if (at == filled)
        {
            filled = line.Read(buffer, patience);
            at = 0;
        }
    }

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
