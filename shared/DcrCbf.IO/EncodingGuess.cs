using System.Text;
using System.Text.RegularExpressions;
using System.Text.Unicode;

namespace DcrCbf.IO;

/// <summary>Tells from a file's bytes how its text is encoded.</summary>
internal static partial class EncodingGuess
{
    /// <summary>How many bytes at the start of a file are searched for a clue.</summary>
    public const int HeadLength = 4096;

    public static Encoding OfWhole(ReadOnlySpan<byte> content)
    {
        if (OfHead(content) is { } marked)
        {
            return marked;
        }

        return Utf8.IsValid(content) ? Encoding.UTF8 : CodePage(content);
    }

    /// <summary>The Unicode encoding that a byte-order mark shows, or that zero bytes give away.</summary>
    public static Encoding? OfHead(ReadOnlySpan<byte> bytes) =>
        bytes switch
        {
            [0xFF, 0xFE, 0, 0, ..] or [not 0, 0, 0, 0, ..] => Encoding.UTF32,
            [0, 0, 0xFE, 0xFF, ..] or [0, 0, 0, not 0, ..] => new UTF32Encoding(bigEndian: true, byteOrderMark: false),
            [0xFF, 0xFE, ..] or [not 0, 0, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] or [0, not 0, ..] => Encoding.BigEndianUnicode,
            [0xEF, 0xBB, 0xBF, ..] => Encoding.UTF8,
            _ => null,
        };

    /// <summary>The one that an XML declaration names, or Windows-1252. Only names and comments depend on it.</summary>
    private static Encoding CodePage(ReadOnlySpan<byte> bytes)
    {
        string head = Encoding.Latin1.GetString(bytes[..Math.Min(bytes.Length, HeadLength)]);
        string declared = Declaration().Match(head).Groups[1].Value;
        EncodingProvider pages = CodePagesEncodingProvider.Instance;
        return pages.GetEncoding(declared) ?? pages.GetEncoding(1252) ?? Encoding.Latin1;
    }

    [GeneratedRegex("""^\s*<\?xml[^>]*encoding\s*=\s*["']([\w-]+)""")]
    private static partial Regex Declaration();
}
