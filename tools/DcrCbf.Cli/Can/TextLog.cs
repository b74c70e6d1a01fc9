using System.Text.RegularExpressions;
using DcrCbf.Files;
using DcrCbf.IO;

namespace DcrCbf.Cli.Can;

/// <summary>Hands each line of a log to the format that claims it, and judges the lines that none can read.</summary>
internal sealed partial class TextLog(StreamedFile file) : ILog
{
    private const int MostTitleLines = 100;
    private static readonly char[] Blanks = [' ', '\t', '\u00A0'];

    private readonly AscFormat asc = new();
    private readonly TrcFormat trc = new();
    private readonly PythonCanCsvFormat csv = new();
    private bool anyUnderstood;
    private int titleLines;

    /// <summary>The error for a line that could not be read. It is forgiven if no other line follows.</summary>
    private InputException? unreadable;

    public bool BreaksOff => unreadable is not null;

    public IEnumerable<(LogLine Line, SourceLocation Location)> Entries()
    {
        foreach ((string text, SourceLocation location) in file.Lines())
        {
            if (Read(text, location) is { } line)
            {
                yield return (line, location);
            }
        }

        if (!anyUnderstood)
        {
            throw unreadable ?? new SourceLocation(file.Path).Error($"found no CAN frames. {UnreadFormats.Advice}");
        }
    }

    private static bool IsComment(string[] words) => words is [] or [['#' or ';' or '/', ..], ..];

    [GeneratedRegex(@"[0-9A-Fa-f]{3}#|\[\d\]|\s[RT]x\s|^\s*\d+\)\s+\d")]
    private static partial Regex LooksLikeFrame();

    /// <summary>Null for a comment, a header, or a line that cannot be read.</summary>
    private LogLine? Read(string text, SourceLocation location)
    {
        string[] words = text.Split(Blanks, StringSplitOptions.RemoveEmptyEntries);
        bool isHeader = trc.TakeHeader(words, location) || csv.TakeHeader(text);
        if (isHeader || (!csv.Claims(text) && (IsComment(words) || asc.TakeHeader(words))))
        {
            return null;
        }

        if (unreadable is not null)
        {
            throw unreadable;
        }

        try
        {
            LogLine line = Parse(text, words);
            anyUnderstood = true;
            return line;
        }
        catch (Exception error) when (LogLine.MeansUnreadable(error))
        {
            NoteUnreadable(text, location);
            return null;
        }
    }

    private LogLine Parse(string text, string[] words)
    {
        if (csv.IsDeclared)
        {
            return csv.Parse(text);
        }

        if (trc.Claims(words))
        {
            return trc.Parse(words);
        }

        if (PythonCanScreenFormat.Claims(words))
        {
            return PythonCanScreenFormat.Parse(words);
        }

        return asc.Claims(words) ? asc.Parse(words) : CandumpFormat.Parse(words);
    }

    /// <summary>Only a title above the first frame may be passed over. Anything else could be a frame.</summary>
    private void NoteUnreadable(string text, SourceLocation location)
    {
        titleLines++;
        if (anyUnderstood || csv.IsDeclared || LooksLikeFrame().IsMatch(text) || titleLines >= MostTitleLines)
        {
            unreadable = location.Error(
                $"this is no frame of a candump, ASC, TRC or python-can log: {UserText.Shorten(text.Trim())}"
            );
        }
    }
}
