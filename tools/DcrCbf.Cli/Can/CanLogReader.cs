using System.Text.RegularExpressions;
using DcrCbf.Files;
using DcrCbf.IO;
using DcrCbf.Simulation.Bus;

namespace DcrCbf.Cli.Can;

/// <param name="Time">In s, as the log counts them; 0 in a log without times.</param>
internal readonly record struct LoggedFrame(BusFrame Frame, double Time, string Channel, SourceLocation Location);

/// <summary>Streams the classic frames of a candump log, of candump's screen output, or of a Vector ASC file.</summary>
internal sealed partial class CanLogReader(string path)
{
    private const int MostTitleLines = 100;
    private const uint ErrorFlag = 0x20000000;
    private static readonly char[] Blanks = [' ', '\t', '\u00A0'];

    private bool asc,
        decimalBase,
        relative;
    private double clock;

    public long ErrorFrames { get; private set; }

    public long FdFrames { get; private set; }

    /// <summary>Whether the last line breaks off, as it does when a logger is killed.</summary>
    public bool Truncated { get; private set; }

    public IEnumerable<LoggedFrame> Frames()
    {
        (long known, int titles, InputException? unreadable) = (0, 0, null);
        foreach ((string text, SourceLocation location) in TextFile.ReadLines(path))
        {
            string[] words = text.Split(Blanks, StringSplitOptions.RemoveEmptyEntries);
            if (words.Length == 0 || words[0][0] is '#' or ';' or '/' || TakeHeader(words))
            {
                continue;
            }

            if (unreadable is not null)
            {
                throw unreadable;
            }

            LoggedFrame? frame = null;
            try
            {
                frame =
                    words[0][0] != '('
                    && NumberText.TryParse(words[0], out _)
                    && (asc || words[0].AsSpan().ContainsAny('.', ','))
                        ? ParseAsc(words, location)
                        : ParseCandump(words, location);
                known++;
            }
            catch (Exception error)
                when (error is FormatException or OverflowException or ArgumentException or IndexOutOfRangeException)
            {
                // Only a title above the first frame may be passed over. Anything else could be a frame that matters.
                unreadable =
                    known == 0 && !LooksLikeFrame().IsMatch(text) && ++titles < MostTitleLines
                        ? null
                        : location.Error(
                            $"this is no frame of a candump or Vector ASC log: {UserText.Shorten(text.Trim())}"
                        );
            }

            if (frame is { } found)
            {
                yield return found;
            }
        }

        Truncated = unreadable is not null;
        if (known == 0)
        {
            throw unreadable
                ?? new SourceLocation(path).Error(
                    "found no CAN frames. Record with 'candump -L can0', or export as Vector ASC."
                );
        }
    }

    private static bool Is(string word, params ReadOnlySpan<string> choices) =>
        choices.Contains(word.ToLowerInvariant());

    private static double Time(string text) =>
        NumberText.TryParse(text, out double time) ? time : throw new FormatException();

    private static BusFrame Build(uint id, bool extended, int length, byte[]? data) =>
        id > (extended ? 0x1FFFFFFF : 0x7FF) || length is < 0 or > 8 || (data is not null && data.Length != length)
            ? throw new FormatException()
        : data is null ? new BusFrame((int)id, length, 0, Remote: true, extended)
        : BusFrame.Of((int)id, data, extended);

    [GeneratedRegex(@"[0-9A-Fa-f]{3}#|\[\d\]|\s[RT]x\s")]
    private static partial Regex LooksLikeFrame();

    /// <summary>The lines of an ASC file that have no time.</summary>
    private bool TakeHeader(string[] words)
    {
        if (Is(words[0], "base") && words.Length > 1)
        {
            (asc, decimalBase, relative) = (true, Is(words[1], "dec"), words.Any(word => Is(word, "relative")));
        }

        return Is(words[0], "base", "date", "begin", "end", "internal", "no");
    }

    /// <summary>"(time) can0 123#1122", or "(time) can0 123 [2] 11 22" with or without its time.</summary>
    private LoggedFrame? ParseCandump(string[] words, SourceLocation location)
    {
        int closing = words[0][0] == '(' ? Array.FindIndex(words, word => word.EndsWith(')')) : -1;
        string stamp = string.Concat(words[..(closing + 1)]).Trim('(', ')');
        double time =
            closing < 0 ? 0
            : stamp.Contains(':', StringComparison.Ordinal)
                ? TimeSpan
                    .Parse(stamp[(stamp.IndexOf(':', StringComparison.Ordinal) - 2)..], CultureInfo.InvariantCulture)
                    .TotalSeconds
            : Time(stamp);
        string[] rest = words[(closing + 1)..];
        int bracket = Array.FindIndex(rest, word => word is ['[', .., ']']);
        string[] parts = rest[bracket < 0 ? 1 : bracket - 1].Split('#');
        uint id = parts[0].Length is 3 or 8 ? Convert.ToUInt32(parts[0], 16) : throw new FormatException();
        if ((id & ErrorFlag) != 0 || parts.Length == 3 || (bracket > 0 && rest[bracket].Length == 4))
        {
            _ = (id & ErrorFlag) != 0 ? ErrorFrames++ : FdFrames++;
            return null;
        }

        (int length, byte[]? data) = (0, null);
        if (bracket > 0)
        {
            length = int.Parse(rest[bracket][1..^1], CultureInfo.InvariantCulture);
            data = rest.Any(word => Is(word, "remote"))
                ? null
                : Convert.FromHexString(string.Concat(rest.Skip(bracket + 1).Take(length)));
        }
        else if (parts[1].Split('_')[0] is ['R' or 'r', .. var digits])
        {
            length = digits.Length == 0 ? 0 : int.Parse(digits, CultureInfo.InvariantCulture);
        }
        else
        {
            data =
                rest.Length > 3 || (rest.Length == 3 && !Is(rest[2], "r", "t"))
                    ? throw new FormatException()
                    : Convert.FromHexString(parts[1].Split('_')[0].Replace(".", "", StringComparison.Ordinal));
            length = data.Length;
        }

        return new LoggedFrame(Build(id, parts[0].Length == 8, length, data), time, rest[0], location);
    }

    /// <summary>"time 1 123 Rx d 2 11 22". Null for an event that is no classic frame.</summary>
    private LoggedFrame? ParseAsc(string[] words, SourceLocation location)
    {
        clock = Time(words[0]) + (relative ? clock : 0);
        if (words.Any(word => Is(word, "errorframe")))
        {
            ErrorFrames++;
            return null;
        }

        if (Is(words[1], "canfd"))
        {
            return ParseFdLine(words, location);
        }

        // Statistics, chip states and transmit requests have a time too. A line with an identifier in its place is a frame.
        if (
            !Is(words.ElementAtOrDefault(3) ?? "", "rx", "tx")
            && (
                !int.TryParse(words[1], out _)
                || !words[2].TrimEnd('x', 'X').All(char.IsAsciiHexDigit)
                || Is(words[3], "txrq")
                || words[2] is "CAN"
            )
        )
        {
            return null;
        }

        bool remote = Is(words[4], "r");
        int length =
            !remote ? Math.Min(Convert.ToInt32(words[5], 16), 8)
            : words.ElementAtOrDefault(5) is [>= '0' and <= '8' and var digit] ? digit - '0'
            : 0;
        return Is(words[3], "rx", "tx") && (remote || Is(words[4], "d"))
            ? AscFrame(words[2], length, remote ? null : words.Skip(6), words[1], location)
            : throw new FormatException();
    }

    /// <summary>"time CANFD 1 Rx id [name] brs esi dlc length data… duration bits flags". The flags say whether it really is CAN FD.</summary>
    private LoggedFrame? ParseFdLine(string[] words, SourceLocation location)
    {
        const int RemoteBit = 0x10,
            FdBit = 0x1000;
        int first = words[5] is "0" or "1" ? 5 : 6,
            length = int.Parse(words[first + 3], CultureInfo.InvariantCulture);
        int flags = words.ElementAtOrDefault(first + 6 + length) is { } text ? Convert.ToInt32(text, 16) : FdBit;
        if ((flags & FdBit) != 0)
        {
            FdFrames++;
            return null;
        }

        return (flags & RemoteBit) != 0
            ? AscFrame(words[4], Convert.ToInt32(words[first + 2], 16), null, words[2], location)
            : AscFrame(words[4], length, words.Skip(first + 4), words[2], location);
    }

    private LoggedFrame AscFrame(
        string id,
        int length,
        IEnumerable<string>? bytes,
        string channel,
        SourceLocation location
    )
    {
        int radix = decimalBase ? 10 : 16;
        byte[]? data = bytes?.Take(length).Select(text => Convert.ToByte(text, radix)).ToArray();
        return new LoggedFrame(
            Build(Convert.ToUInt32(id.TrimEnd('x', 'X'), radix), id[^1] is 'x' or 'X', length, data),
            clock,
            channel,
            location
        );
    }
}
