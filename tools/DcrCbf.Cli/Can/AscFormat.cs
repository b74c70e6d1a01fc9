using DcrCbf.IO;
using DcrCbf.Simulation.Bus;
using static DcrCbf.Cli.Can.LogLine;

namespace DcrCbf.Cli.Can;

/// <summary>Reads the lines of a Vector ASC file, whose header says how its numbers and times are written.</summary>
internal sealed class AscFormat
{
    // In the flags of a CANFD line.
    private const int RemoteBit = 0x10;
    private const int FdBit = 0x1000;

    private bool declared;
    private int radix = 16;
    private bool relativeTimes;
    private double clock;

    /// <summary>False for a line that is no part of the header or the footer.</summary>
    public bool TakeHeader(string[] words)
    {
        if (Is(words[0], "base") && words.Length > 1)
        {
            declared = true;
            radix = Is(words[1], "dec") ? 10 : 16;
            relativeTimes = words.Any(word => Is(word, "relative"));
        }

        return Is(words[0], "base", "date", "begin", "end", "internal", "no");
    }

    /// <summary>Whether a line starts with a bare time. Without a header, that needs a decimal mark.</summary>
    public bool Claims(string[] words) =>
        NumberText.TryParse(words[0], out _) && (declared || words[0].AsSpan().ContainsAny('.', ','));

    public LogLine Parse(string[] words)
    {
        clock = Seconds(words[0]) + (relativeTimes ? clock : 0);
        if (words.Any(word => Is(word, "errorframe")))
        {
            return new ErrorFrame();
        }

        if (Is(words[1], "canfd"))
        {
            return ParseFdLine(words);
        }

        return IsMeantAsFrame(words) ? ParseClassicLine(words) : new OtherEvent();
    }

    /// <summary>
    /// Statistics, chip states and transmit requests have a time too. A line with an identifier in its place is a
    /// frame, even if it is broken.
    /// </summary>
    private static bool IsMeantAsFrame(string[] words)
    {
        if (Is(words.ElementAtOrDefault(3), "rx", "tx"))
        {
            return true;
        }

        bool hasChannel = int.TryParse(words[1], out _);
        return hasChannel && words[2].TrimEnd('x', 'X').All(char.IsAsciiHexDigit) && !Is(words[3], "txrq");
    }

    /// <summary>"time channel id Rx d 2 11 22", or "time channel id Rx r [length]".</summary>
    private Classic ParseClassicLine(string[] words)
    {
        if (
            words is not [_, var channel, var id, var direction, var kind, .. var payload]
            || !Is(direction, "rx", "tx")
            || !Is(kind, "d", "r")
        )
        {
            throw new FormatException();
        }

        if (Is(kind, "r"))
        {
            int requested = payload is [[>= '0' and <= '8' and var digit], ..] ? digit - '0' : 0;
            return Build(channel, id, requested, bytes: null);
        }

        int length = Math.Min(Convert.ToInt32(payload[0], 16), BusFrame.MostBytes);
        return Build(channel, id, length, payload[1..]);
    }

    /// <summary>
    /// "time CANFD channel Rx id [name] brs esi code length data… duration bits flags". A classic frame may be logged
    /// so too. The flags tell them apart, but some converters leave those zero.
    /// </summary>
    private LogLine ParseFdLine(string[] words)
    {
        string channel = words[2];
        string id = words[4];
        bool named = words[5] is not ("0" or "1");
        int codeAt = named ? 8 : 7;
        int length = int.Parse(words[codeAt + 1], CultureInfo.InvariantCulture);
        int dataAt = codeAt + 2;
        int flags = words.ElementAtOrDefault(dataAt + length + 2) is { } text ? Convert.ToInt32(text, 16) : FdBit;
        bool switchesRate = words[codeAt - 2] == "1";
        if ((flags & FdBit) != 0 || switchesRate || length > BusFrame.MostBytes)
        {
            return new FdFrame();
        }

        return (flags & RemoteBit) != 0
            ? Build(channel, id, Math.Min(Convert.ToInt32(words[codeAt], 16), BusFrame.MostBytes), bytes: null)
            : Build(channel, id, length, words[dataAt..]);
    }

    private Classic Build(string channel, string id, int length, string[]? bytes)
    {
        byte[]? data = bytes?.Take(length).Select(text => Convert.ToByte(text, radix)).ToArray();
        uint number = Convert.ToUInt32(id.TrimEnd('x', 'X'), radix);
        return new Classic(Frame(number, extended: id[^1] is 'x' or 'X', length, data), clock, channel);
    }
}
