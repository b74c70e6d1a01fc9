using System.Globalization;
using System.Text.RegularExpressions;

namespace DcrCbf.IO;

/// <summary>Reads numbers as people and spreadsheets write them, and shows them, whatever the locale.</summary>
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
                $"{what} is '{text}', which may have a decimal comma or a thousands separator. "
                    + "Write it with a decimal point and no separator."
            );
        }

        if (!TryParse(text, out double value))
        {
            throw location.Error($"{what} is '{UserText.Shorten(text)}', which is not a finite number.");
        }

        if (Math.Abs(value) > InputLimits.Magnitude)
        {
            throw location.Error($"{what} is {value.Show()}, beyond the limit of {InputLimits.Magnitude.Show()}.");
        }

        return value;
    }

    public static bool TryParse(string text, out double value)
    {
        const char TypographicMinus = '\u2212';
        string plain = text.Trim().Replace(TypographicMinus, '-').Replace(',', '.');
        return double.TryParse(plain, NumberStyles.Float, CultureInfo.InvariantCulture, out value)
            && double.IsFinite(value);
    }

    /// <summary>A number for people, to the given significant digits, the same in every locale.</summary>
    public static string Show(this double value, int digits = 3)
    {
        string significant = value.ToString($"G{digits}", CultureInfo.InvariantCulture);

        // Adding zero turns −0 into 0.
        double rounded = double.Parse(significant, CultureInfo.InvariantCulture) + 0.0;
        bool needsExponent = rounded != 0 && Math.Abs(rounded) is < 1e-4 or >= 1e9;
        return rounded.ToString(needsExponent ? "0.#####e0" : "0.##########", CultureInfo.InvariantCulture);
    }

    public static string Show(this IEnumerable<double> values, int digits = 3) =>
        $"[{string.Join(", ", values.Select(value => value.Show(digits)))}]";

    /// <summary>Whether this can only be a number with a decimal comma.</summary>
    public static bool ProvesDecimalComma(string text) =>
        text.Contains(',', StringComparison.Ordinal) && !MayBeGrouped(text) && TryParse(text, out _);

    /// <summary>Whether the one comma or point in this number may separate thousands.</summary>
    public static bool MayBeGrouped(string text) => Grouped().IsMatch(text.Trim());

    [GeneratedRegex(@"^[-+\u2212]?[1-9]\d{0,2}[,.]\d{3}$")]
    private static partial Regex Grouped();
}
