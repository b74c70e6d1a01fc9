using System.Globalization;
using System.Text.RegularExpressions;
using CsvHelper;
using CsvHelper.Configuration;
using DcrCbf.Dynamics;
using DcrCbf.IO;

namespace DcrCbf.Scenarios.Signals;

/// <summary>Reads a time series from CSV as spreadsheets save it. Columns are found by name, so a trace.csv will do.</summary>
public static partial class CsvSeries
{
    private const int MostTitleLines = 100;
    private static readonly string[] Delimiters = [",", ";", "\t", "|", " "];
    private static readonly string[] SiUnits =
    [
        "",
        "s",
        "sec",
        "rad",
        "m",
        "rad/s",
        "m/s",
        "n",
        "nm",
        "n·m",
        "n.m",
        "n*m",
    ];

    /// <param name="prefixes">The names that the four value columns may have before their digit, the preferred one first.</param>
    public static TimeSeries Read(string path, params string[] prefixes)
    {
        string[] lines = TextFile.Read(path, InputLimits.CsvBytes).Split('\n');
        (int headerLine, string delimiter, string[] header) = FindHeader(lines, path, prefixes[0]);
        int[] columns = FindColumns(header, prefixes, new SourceLocation(path, headerLine + 1));
        List<(string[] Cells, SourceLocation Location)> rows = [];
        foreach ((string[] cells, int line) in Split(string.Join('\n', lines.Skip(headerLine + 1)), delimiter))
        {
            var location = new SourceLocation(path, headerLine + 1 + line);
            if (
                cells.Skip(header.Length).Any(cell => cell.Length > 0)
                || (cells.Length <= columns.Max() && cells.Any(cell => cell.Length > 0))
            )
            {
                throw location.Error(
                    $"the row has {cells.Length} cells and the header {header.Length}. With decimal commas, separate the cells by semicolons."
                );
            }

            if (cells.Any(cell => cell.Length > 0))
            {
                rows.Add(([.. columns.Select(column => cells[column])], location));
            }
        }

        bool decimalComma = rows.Any(row => row.Cells.Any(NumberText.ProvesDecimalComma));
        double Cell(int row, int column)
        {
            (string text, string what) = (rows[row].Cells[column], $"column '{header[columns[column]]}'");
            return decimalComma && text.Contains('.', StringComparison.Ordinal)
                ? throw rows[row]
                    .Location.Error(
                        $"{what} is '{UserText.Shorten(text)}' in a file with decimal commas, so its point may separate thousands. Use one decimal mark and no separator."
                    )
                : NumberText.Parse(text, rows[row].Location, what, decimalComma);
        }

        double[] Column(int column) => [.. Enumerable.Range(0, rows.Count).Select(row => Cell(row, column))];
        double[] times =
            rows.Count > 0 ? Column(0) : throw new SourceLocation(path).Error("there are no rows below the header.");
        foreach (int row in Enumerable.Range(1, rows.Count - 1).Where(row => times[row] < times[row - 1] + 1e-9))
        {
            throw rows[row]
                .Location.Error($"the time {times[row].Show(9)} does not come after {times[row - 1].Show(9)}.");
        }

        return new TimeSeries(times, PerJoint.Of(joint => Column(joint + 1)));
    }

    private static (int Line, string Delimiter, string[] Names) FindHeader(string[] lines, string path, string prefix)
    {
        for (int line = 0; line < Math.Min(lines.Length, MostTitleLines); line++)
        {
            foreach (string delimiter in Delimiters)
            {
                if (
                    Split(lines[line], delimiter).FirstOrDefault().Cells is { Length: >= 5 } cells
                    && cells.Any(cell => Name(cell) is "t" or "time")
                )
                {
                    return (line, delimiter, cells);
                }
            }
        }

        throw new SourceLocation(path).Error(
            $"found no header. It should read: t,{prefix}1,{prefix}2,{prefix}3,{prefix}4"
        );
    }

    private static int[] FindColumns(string[] header, string[] prefixes, SourceLocation location)
    {
        string[] names = [.. header.Select(Name).Select(name => name == "time" ? "t" : name)];
        string prefix = prefixes.FirstOrDefault(candidate => names.Contains(candidate + "1")) ?? prefixes[0];
        int Find(string name)
        {
            int column = Array.IndexOf(names, name);
            return column < 0 ? throw location.Error($"the header has no column '{name}'.")
                : column != Array.LastIndexOf(names, name)
                    ? throw location.Error($"the header has the column '{name}' twice.")
                : SiUnits.Contains(
                    Unit()
                        .Match(header[column])
                        .Groups[1]
                        .Value.Replace(" ", "", StringComparison.Ordinal)
                        .ToLowerInvariant()
                )
                    ? column
                : throw location.Error(
                    $"column '{header[column]}' is not in SI units. Convert it to s, rad, m, N or N·m."
                );
        }

        return [Find("t"), .. PerJoint.Of(joint => Find($"{prefix}{joint + 1}"))];
    }

    private static string Name(string cell) =>
        string.Concat(Unit().Replace(cell, "").Where(char.IsLetterOrDigit)).ToLowerInvariant();

    private static IEnumerable<(string[] Cells, int Line)> Split(string text, string delimiter)
    {
        var configuration = new CsvConfiguration(CultureInfo.InvariantCulture)
        {
            Delimiter = delimiter,
            BadDataFound = null,
            IgnoreBlankLines = false,
            WhiteSpaceChars = [],
        };
        using var parser = new CsvParser(new StringReader(text), configuration);
        while (parser.Read())
        {
            string[] cells =
            [
                .. parser
                    .Record!.Select(cell => cell.Trim().Trim('"').Trim())
                    .Where(cell => delimiter != " " || cell.Length > 0),
            ];
            if (!IsComment(cells) || parser.RawRow == 1 && Name(cells[0]) is "t" or "time")
            {
                yield return (cells, parser.RawRow);
            }
        }
    }

    /// <summary>A spreadsheet's #N/A or #### in front of numbers is a broken row, which must not vanish.</summary>
    private static bool IsComment(string[] cells) =>
        cells is [['#', ..] first, .. var others]
        && !(SheetError().IsMatch(first) && others.Any(cell => cell.Any(char.IsAsciiDigit) || cell.StartsWith('#')));

    [GeneratedRegex(@"^#(#+|[\p{Lu}¡¿][\p{Lu}\d/_!?]*)$")]
    private static partial Regex SheetError();

    [GeneratedRegex(@"[\[(]([^\[\]()]*)[\])]\s*$")]
    private static partial Regex Unit();
}
