using DcrCbf.Dynamics;
using DcrCbf.IO;

namespace DcrCbf.Scenarios.Signals;

/// <summary>
/// Reads a time series from CSV as spreadsheets save it. Columns are found by name, so a trace.csv will do.
/// </summary>
internal static class CsvSeries
{
    /// <param name="prefixes">What the value columns may be called before their digit, the preferred first.</param>
    public static TimeSeries Read(string path, params string[] prefixes)
    {
        var file = new SourceLocation(path);
        string[] lines = TextFile.Read(path, InputLimits.CsvBytes).Split('\n');
        string example = string.Join(',', PerJoint.Of(joint => $"{prefixes[0]}{joint + 1}"));
        CsvHeader header = CsvHeader.Find(lines, path)
            ?? throw file.Error($"found no header. It should read: t,{example}");
        int[] columns = header.Columns(prefixes);
        Row[] rows = [.. ReadRows(lines, header, columns)];
        if (rows.Length == 0)
        {
            throw file.Error("there are no rows below the header.");
        }

        bool decimalComma = rows.Any(row => row.Cells.Any(NumberText.ProvesDecimalComma));
        double[] times = Numbers(0);
        RefuseUnlessRising(times, rows);
        return new TimeSeries(times, PerJoint.Of(joint => Numbers(joint + 1)));

        double[] Numbers(int index)
        {
            string what = $"column '{header.Cells[columns[index]]}'";
            return [.. rows.Select(row => Parse(row.Cells[index], row.Location, what, decimalComma))];
        }
    }

    /// <summary>The rows that are neither empty nor a first one of units, with only these columns.</summary>
    private static IEnumerable<Row> ReadRows(string[] lines, CsvHeader header, int[] columns)
    {
        string body = string.Join('\n', lines.Skip(header.Location.Line));
        bool first = true;
        foreach ((string[] cells, int line) in CsvRows.Split(body, header.Delimiter))
        {
            if (cells.All(string.IsNullOrEmpty))
            {
                continue;
            }

            SourceLocation location = header.Location with { Line = header.Location.Line + line };
            bool givesUnits = first && header.IsUnitRow(cells, columns, location);
            first = false;
            if (givesUnits)
            {
                continue;
            }

            bool tooLong = !cells.Skip(header.Cells.Length).All(string.IsNullOrEmpty);
            bool tooShort = cells.Length <= columns.Max();
            if (tooLong || tooShort)
            {
                throw location.Error(
                    $"the row has {cells.Length} cells and the header {header.Cells.Length}. "
                        + "With decimal commas, separate the cells by semicolons."
                );
            }

            yield return new Row([.. columns.Select(column => cells[column])], location);
        }
    }

    private static double Parse(string text, SourceLocation location, string what, bool decimalComma)
    {
        if (decimalComma && text.Contains('.', StringComparison.Ordinal))
        {
            throw location.Error(
                $"{what} is '{UserText.Shorten(text)}' in a file with decimal commas, "
                    + "so its point may separate thousands. Use one decimal mark and no separator."
            );
        }

        return NumberText.Parse(text, location, what, decimalComma);
    }

    private static void RefuseUnlessRising(double[] times, Row[] rows)
    {
        for (int row = 1; row < times.Length; row++)
        {
            if (times[row] < times[row - 1] + TimeSeries.Resolution)
            {
                throw rows[row]
                    .Location.Error($"the time {times[row].Show(9)} does not come after {times[row - 1].Show(9)}.");
            }
        }
    }

    private readonly record struct Row(string[] Cells, SourceLocation Location);
}
