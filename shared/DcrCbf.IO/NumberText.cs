using System.Globalization;
using System.Text.RegularExpressions;

namespace DcrCbf.IO;

/// <summary>Reads numbers as people and spreadsheets write them, whatever the locale.</summary>
public static partial class NumberText
{
    /// <summary>Parses a number with a decimal point or a decimal comma.</summary>
    /// <param name="what">Names the value in an error.</param>
    /// <param name="commaIsDecimal">Whether the file has shown that "1,500" is one and a half.</param>
    public static double Parse(string text, SourceLocation location, string what, bool commaIsDecimal = false)
    {
        text = text.Trim();
        if (!commaIsDecimal && text.Contains(',', StringComparison.Ordinal) && MayBeGrouped(text))
        {
            throw location.Error(
                $"{what} is '{text}', which may have a decimal comma or a thousands separator. Write it with a decimal point and no separator."
            );
        }

        if (!TryParse(text, out double value))
        {
            throw location.Error($"{what} is '{UserText.Shorten(text)}', which is not a finite number.");
        }

        return Math.Abs(value) <= InputLimits.Magnitude
            ? value
            : throw location.Error($"{what} is {value.Show()}, beyond the limit of {InputLimits.Magnitude.Show()}.");
    }

    public static bool TryParse(string text, out double value) =>
        double.TryParse(
            text.Trim().Replace('\u2212', '-').Replace(',', '.'),
            NumberStyles.Float,
            CultureInfo.InvariantCulture,
            out value
        ) && double.IsFinite(value);

    /// <summary>Whether this can only be a number with a decimal comma.</summary>
    public static bool ProvesDecimalComma(string text) =>
        text.Contains(',', StringComparison.Ordinal) && !MayBeGrouped(text) && TryParse(text, out _);

    /// <summary>Whether the one comma or point in this number may separate thousands.</summary>
    public static bool MayBeGrouped(string text) => Grouped().IsMatch(text.Trim());

    [GeneratedRegex(@"^[-+\u2212]?[1-9]\d{0,2}[,.]\d{3}$")]
    private static partial Regex Grouped();
}
