using DcrCbf.IO;

namespace DcrCbf.Scenarios.Signals;

/// <summary>
/// The columns of a trace.csv that say what an arm was told and what it did, each joint's as one array.
/// </summary>
public sealed class TraceFile
{
    private const string StateColumn = "state";

    public TraceFile(string path)
    {
        (Times, Position) = CsvSeries.Read(path, "q");
        Velocity = CsvSeries.Read(path, "v").Values;
        Torque = CsvSeries.Read(path, "u").Values;
        States = ReadStates(path, Times.Length);
    }

    public double[] Times { get; }

    public double[][] Position { get; }

    public double[][] Velocity { get; }

    public double[][] Torque { get; }

    /// <summary>The codes of the node's states. Null for a table without them.</summary>
    public double[]? States { get; }

    /// <summary>Whether a file is named as a table.</summary>
    public static bool IsTable(string path) => Path.GetExtension(path).ToLowerInvariant() is ".csv" or ".tsv";

    /// <param name="rows">How many hold numbers. One of units may come before them.</param>
    private static double[]? ReadStates(string path, int rows)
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
                .TakeLast(rows)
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
