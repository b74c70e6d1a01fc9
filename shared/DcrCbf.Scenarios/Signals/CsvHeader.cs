using System.Text.RegularExpressions;
using DcrCbf.Dynamics;
using DcrCbf.IO;

namespace DcrCbf.Scenarios.Signals;

/// <summary>The header row of a time series. Its cells may carry units, and any case or punctuation.</summary>
internal sealed partial record CsvHeader(string[] Cells, string Delimiter, SourceLocation Location)
{
    private const int MostTitleLines = 100;
    private const string Time = "t";

    private static readonly string[] Delimiters = [",", ";", "\t", "|", " "];
    private static readonly string[] Seconds = ["s", "sec", "secs", "second", "seconds"];
    private static readonly string[] TimeUnits = ["", .. Seconds, "ms", "us", "µs", "ns", "min", "h"];
    private static readonly string[] SiUnits =
    [
        "",
        .. Seconds,
        .. "rad radian radians m rad/s rad/sec m/s n nm n·m n.m n*m n-m".Split(' '),
    ];

    public static bool IsTime(string cell) => Name(cell) == Time;

    /// <summary>The first line that some delimiter splits into a time and a value for each joint, or more.</summary>
    public static CsvHeader? Find(string[] lines, string path)
    {
        foreach ((int index, string line) in lines.Take(MostTitleLines).Index())
        {
            foreach (string delimiter in Delimiters)
            {
                string[] cells = CsvRows.Split(line, delimiter).FirstOrDefault().Cells ?? [];
                if (cells.Length > PerJoint.Count && cells.Any(IsTime))
                {
                    return new CsvHeader(cells, delimiter, new SourceLocation(path, index + 1));
                }
            }
        }

        return null;
    }

    /// <summary>The column of the time, then that of each joint.</summary>
    public int[] Columns(string[] prefixes)
    {
        string[] names = [.. Cells.Select(Name)];
        string prefix = prefixes.FirstOrDefault(candidate => names.Contains(candidate + "1")) ?? prefixes[0];
        return [Column(names, Time), .. PerJoint.Of(joint => Column(names, $"{prefix}{joint + 1}"))];
    }

    /// <summary>Whether the cells below the header give units in place of numbers. Each must be an SI unit.</summary>
    public bool IsUnitRow(string[] cells, int[] columns, SourceLocation location)
    {
        string[] units =
        [
            .. columns.Select(column => (cells.ElementAtOrDefault(column) ?? "").Trim('[', ']', '(', ')')),
        ];
        if (!TimeUnits.Contains(units[0].ToLowerInvariant()) || units.Any(unit => NumberText.TryParse(unit, out _)))
        {
            return false;
        }

        foreach ((int column, string unit) in columns.Zip(units))
        {
            RefuseUnlessSi(unit, $"column '{Cells[column]}', in '{UserText.Shorten(unit)}',", location);
        }

        return true;
    }

    private static void RefuseUnlessSi(string unit, string what, SourceLocation location)
    {
        if (!SiUnits.Contains(unit.Replace(" ", "", StringComparison.Ordinal).ToLowerInvariant()))
        {
            throw location.Error($"{what} is not in SI units. Convert it to s, rad, m, N or N·m.");
        }
    }

    private static string Name(string cell)
    {
        string name = string.Concat(Unit().Replace(cell, "").Where(char.IsLetterOrDigit)).ToLowerInvariant();
        return name == "time" ? Time : name;
    }

    [GeneratedRegex(@"[\[(]([^\[\]()]*)[\])]\s*$")]
    private static partial Regex Unit();

    private int Column(string[] names, string name)
    {
        int column = Array.IndexOf(names, name);
        if (column < 0)
        {
            throw Location.Error($"the header has no column '{name}'.");
        }

        if (column != Array.LastIndexOf(names, name))
        {
            throw Location.Error($"the header has the column '{name}' twice.");
        }

        RefuseUnlessSi(Unit().Match(Cells[column]).Groups[1].Value, $"column '{Cells[column]}'", Location);
        return column;
    }
}
