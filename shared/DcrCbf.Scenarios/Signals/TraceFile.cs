using DcrCbf.IO;

namespace DcrCbf.Scenarios.Signals;

/// <summary>
/// The columns of a trace.csv that say what an arm was told and what it did, each joint's as one array.
/// </summary>
public sealed class TraceFile
{
    private const string StateColumn = "state";
    private const int MostTitleLines = 100;

    public TraceFile(string path)
    {
        (Times, Position) = CsvSeries.Read(path, "q");
        Velocity = CsvSeries.Read(path, "v").Values;
        Torque = CsvSeries.Read(path, "u").Values;
        States = ReadStates(path);
    }

    public double[] Times { get; }

    public double[][] Position { get; }

    public double[][] Velocity { get; }

    public double[][] Torque { get; }

    /// <summary>The codes of the node's states. Null for a table without them.</summary>
    public double[]? States { get; }

    /// <summary>Whether a file is named as a table, or begins like one with a column of times.</summary>
    public static bool IsTable(string path)
    {
        if (path.EndsWith(".csv", StringComparison.OrdinalIgnoreCase))
        {
            return true;
        }

        if (!File.Exists(path) || !CanBeReadTwice(path))
        {
            return false;
        }

        string[] lines = [.. TextFile.ReadLines(path).Take(MostTitleLines).Select(line => line.Text)];
        return CsvHeader.Find(lines, path) is not null;
    }

    /// <summary>A pipe cannot, and has no length.</summary>
    private static bool CanBeReadTwice(string path)
    {
        var file = new FileInfo(path);
        return (file.ResolveLinkTarget(returnFinalTarget: true) ?? file) is FileInfo { Exists: true, Length: > 0 };
    }

    private static double[]? ReadStates(string path)
    {
        string[] lines = TextFile.Read(path, InputLimits.CsvBytes).Split('\n');
        CsvHeader header = CsvHeader.Find(lines, path)!;
        int column = Array.FindIndex(header.Cells, IsState);
        if (column < 0)
        {
            return null;
        }

        string body = string.Join('\n', lines.Skip(header.Location.Line));
        return
        [
            .. CsvRows
                .Split(body, header.Delimiter)
                .Where(row => !row.Cells.All(string.IsNullOrEmpty))
                .Select(row => State(row.Cells.ElementAtOrDefault(column) ?? "", row.Line)),
        ];

        double State(string cell, int line)
        {
            SourceLocation location = header.Location with { Line = header.Location.Line + line };
            return NumberText.Parse(cell, location, $"column '{StateColumn}'", commaIsDecimal: true);
        }
    }

    /// <summary>Like the other columns, it may have any case, and punctuation or a unit.</summary>
    private static bool IsState(string cell)
    {
        string name = string.Concat(cell.Split('(', '[')[0].Where(char.IsLetterOrDigit));
        return name.Equals(StateColumn, StringComparison.OrdinalIgnoreCase);
    }
}
