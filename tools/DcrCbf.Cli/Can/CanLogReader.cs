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
    private static readonly char[] Blanks = [' ', '\t', '\u00A0'];

    private readonly AscFormat asc = new();
    private bool anyUnderstood;
    private int titleLines;

    /// <summary>The error for a line that could not be read. It is forgiven if no other line follows.</summary>
    private InputException? unreadable;

    public long ErrorFrames { get; private set; }

    public long FdFrames { get; private set; }

    /// <summary>Whether the last line breaks off, as it does when a logger is killed.</summary>
    public bool Truncated => unreadable is not null;

    public IEnumerable<LoggedFrame> Frames()
    {
        foreach ((string text, SourceLocation location) in TextFile.ReadLines(path))
        {
            switch (Read(text, location))
            {
                case LogLine.Classic frame:
                    yield return new LoggedFrame(frame.Value, frame.Time, frame.Channel, location);
                    break;
                case LogLine.ErrorFrame:
                    ErrorFrames++;
                    break;
                case LogLine.FdFrame:
                    FdFrames++;
                    break;
            }
        }

        if (!anyUnderstood)
        {
            throw unreadable
                ?? new SourceLocation(path).Error(
                    "found no CAN frames. Record with 'candump -L can0', or export as Vector ASC."
                );
        }
    }

    private static bool IsComment(string[] words) => words is [] or [['#' or ';' or '/', ..], ..];

    [GeneratedRegex(@"[0-9A-Fa-f]{3}#|\[\d\]|\s[RT]x\s")]
    private static partial Regex LooksLikeFrame();

    /// <summary>Null for a comment, a header, or a line that cannot be read.</summary>
    private LogLine? Read(string text, SourceLocation location)
    {
        string[] words = text.Split(Blanks, StringSplitOptions.RemoveEmptyEntries);
        if (IsComment(words) || asc.TakeHeader(words))
        {
            return null;
        }

        if (unreadable is not null)
        {
            throw unreadable;
        }

        try
        {
            LogLine line = asc.Claims(words) ? asc.Parse(words) : CandumpFormat.Parse(words);
            anyUnderstood = true;
            return line;
        }
        catch (Exception error)
            when (error is FormatException or OverflowException or ArgumentException or IndexOutOfRangeException)
        {
            NoteUnreadable(text, location);
            return null;
        }
    }

    /// <summary>Only a title above the first frame may be passed over. Anything else could be a frame.</summary>
    private void NoteUnreadable(string text, SourceLocation location)
    {
        titleLines++;
        if (anyUnderstood || LooksLikeFrame().IsMatch(text) || titleLines >= MostTitleLines)
        {
            unreadable = location.Error(
                $"this is no frame of a candump or Vector ASC log: {UserText.Shorten(text.Trim())}"
            );
        }
    }
}
