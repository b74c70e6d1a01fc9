using System.Globalization;
using System.Text.RegularExpressions;
using CsvHelper;
using CsvHelper.Configuration;

namespace DcrCbf.Scenarios.Signals;

/// <summary>Splits CSV text into rows of trimmed cells.</summary>
internal static partial class CsvRows
{
    /// <summary>The rows that are no comments, with their line numbers from 1.</summary>
    public static IEnumerable<(string[] Cells, int Line)> Split(string text, string delimiter)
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
            IEnumerable<string> trimmed = parser.Record!.Select(cell => cell.Trim().Trim('"').Trim());

            // Blanks that line up columns separate no empty cells.
            string[] cells = [.. trimmed.Where(cell => delimiter != " " || cell.Length > 0)];

            // Some tools write their header as a comment.
            if (!IsComment(cells) || (parser.RawRow == 1 && CsvHeader.IsTime(cells[0])))
            {
                yield return (cells, parser.RawRow);
            }
        }
    }

    private static bool IsComment(string[] cells) => cells is [['#', ..], ..] && !IsBrokenRow(cells);

    /// <summary>A spreadsheet's #N/A or #### in front of numbers is a broken row, which must not vanish.</summary>
    private static bool IsBrokenRow(string[] cells) =>
        SheetError().IsMatch(cells[0])
        && cells.Skip(1).Any(cell => cell.Any(char.IsAsciiDigit) || cell.StartsWith('#'));

    [GeneratedRegex(@"^#(#+|[\p{Lu}¡¿][\p{Lu}\d/_!?]*)$")]
    private static partial Regex SheetError();
}
