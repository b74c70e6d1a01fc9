using System.Globalization;
using Fastenshtein;

namespace DcrCbf.IO;

/// <summary>Handles names and words that come from a user's file.</summary>
public static class UserText
{
    /// <summary>Replaces what a terminal or a compiler would act on: control, line-break and direction characters.</summary>
    public static string Printable(string text) =>
        string.Concat(
            text.Select(c =>
                char.GetUnicodeCategory(c)
                    is UnicodeCategory.Control
                        or UnicodeCategory.Format
                        or UnicodeCategory.LineSeparator
                        or UnicodeCategory.ParagraphSeparator
                    ? '?'
                    : c
            )
        );

    /// <summary>Keeps only what is inert inside a comment or a quoted string of any generated file.</summary>
    public static string Plain(string text) =>
        string.Concat(text.Select(c => char.IsAsciiLetterOrDigit(c) || c is ' ' or '_' or '-' or '.' ? c : '_'));

    public static string Shorten(string text) => text.Length > 60 ? text[..60] + "…" : text;

    /// <summary>"Did you mean …?" for a near miss, or else the list of choices.</summary>
    public static string Suggest(string word, IEnumerable<string> choices)
    {
        string[] all = [.. choices];
        string typed = Shorten(word).ToLowerInvariant();
        int Distance(string choice) => Levenshtein.Distance(typed, choice.ToLowerInvariant());
        string? nearest = all.MinBy(Distance);
        return nearest is not null && Distance(nearest) <= Math.Max(2, typed.Length / 3)
            ? $"Did you mean '{nearest}'?"
            : $"Choose from: {string.Join(", ", all.Take(40))}.";
    }

    /// <summary>A number for people, to the given significant digits, the same in every locale.</summary>
    public static string Show(this double value, int digits = 3)
    {
        double rounded =
            double.Parse(value.ToString($"G{digits}", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture)
            + 0.0;
        return rounded.ToString(
            rounded != 0 && Math.Abs(rounded) is < 1e-4 or >= 1e9 ? "0.#####e0" : "0.##########",
            CultureInfo.InvariantCulture
        );
    }

    public static string Show(this IEnumerable<double> values, int digits = 3) =>
        $"[{string.Join(", ", values.Select(value => value.Show(digits)))}]";
}
