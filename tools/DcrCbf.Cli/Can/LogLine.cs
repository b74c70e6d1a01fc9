using DcrCbf.IO;
using DcrCbf.Simulation.Bus;

namespace DcrCbf.Cli.Can;

/// <summary>What a line of a CAN log holds, or an object of a binary one.</summary>
internal abstract record LogLine
{
    /// <summary>A classic frame.</summary>
    /// <param name="data">Null for a remote frame.</param>
    /// <exception cref="FormatException">No such frame can exist.</exception>
    public static BusFrame Frame(uint id, bool extended, int length, byte[]? data)
    {
        bool complete = data is null || data.Length == length;
        if (id > BusFrame.LargestId(extended) || length is < 0 or > BusFrame.MostBytes || !complete)
        {
            throw new FormatException();
        }

        return data is null ? BusFrame.Request((int)id, length, extended) : BusFrame.Of((int)id, data, extended);
    }

    public static double Seconds(string text) =>
        NumberText.TryParse(text, out double time) ? time : throw new FormatException();

    /// <summary>Whether this is how parsing fails on a line that is short, or has the wrong words.</summary>
    public static bool MeansUnreadable(Exception error) =>
        error is FormatException or OverflowException or ArgumentException or IndexOutOfRangeException;

    /// <summary>Whether a word is one of these, in any case.</summary>
    public static bool Is(string? word, params ReadOnlySpan<string> choices) =>
        word is not null && choices.Contains(word.ToLowerInvariant());

    public sealed record Classic(BusFrame Value, double Time, string Channel) : LogLine;

    public sealed record ErrorFrame : LogLine;

    public sealed record FdFrame : LogLine;

    /// <summary>Statistics, a chip's state or the like.</summary>
    public sealed record OtherEvent : LogLine;
}
