using System.Globalization;
using Fastenshtein;

namespace DcrCbf.IO;

/// <summary>Handles names and words that come from a user's file.</summary>
public static class UserText
{
    private const int LongestQuote = 60;
    private const int MostChoicesShown = 40;

    /// <summary>Replaces the characters that are not <see cref="IsPrintable"/>.</summary>
    public static string Printable(string text) => string.Concat(text.Select(c => IsPrintable(c) ? c : '?'));

    /// <summary>False for control, line-break and direction characters, which terminals and compilers act on.</summary>
    public static bool IsPrintable(char c) =>
        char.GetUnicodeCategory(c)
            is not (
                UnicodeCategory.Control
                or UnicodeCategory.Format
                or UnicodeCategory.LineSeparator
                or UnicodeCategory.ParagraphSeparator
            );

    /// <summary>Keeps only what is inert inside a comment or a quoted string of any generated file.</summary>
    public static string Plain(string text) => string.Concat(text.Select(c => IsInert(c) ? c : '_'));

    public static string Shorten(string text) => text.Length > LongestQuote ? text[..LongestQuote] + "…" : text;

    /// <summary>"Did you mean …?" for a near miss, or else the list of choices.</summary>
    public static string Suggest(string word, IEnumerable<string> choices)
    {
        string[] all = [.. choices];
        string typed = Shorten(word).ToLowerInvariant();
        int mostEdits = Math.Max(2, typed.Length / 3);
        string? nearest = all.MinBy(Edits);
        return nearest is not null && Edits(nearest) <= mostEdits
            ? $"Did you mean '{nearest}'?"
            : $"Choose from: {string.Join(", ", all.Take(MostChoicesShown))}.";

        int Edits(string choice) => Levenshtein.Distance(typed, choice.ToLowerInvariant());
    }

    private static bool IsInert(char c) => char.IsAsciiLetterOrDigit(c) || c is ' ' or '_' or '-' or '.';
}
