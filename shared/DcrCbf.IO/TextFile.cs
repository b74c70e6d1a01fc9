using System.Text;
using System.Text.RegularExpressions;

namespace DcrCbf.IO;

/// <summary>The one place where users' files are opened and decoded.</summary>
public static partial class TextFile
{
    private const int SniffLength = 4096;

    /// <summary>Reads a whole file, with its line ends as \n.</summary>
    public static string Read(string path, int mostBytes)
    {
        using FileStream stream = OpenBytes(path);
        using var bytes = new MemoryStream();
        var buffer = new byte[1 << 16];

        // A pipe or a device has no length to ask for, so the bytes are counted too.
        bool tooLarge = stream.CanSeek && stream.Length > mostBytes;
        for (int count; !tooLarge && (count = stream.Read(buffer)) > 0; tooLarge = bytes.Length > mostBytes)
        {
            bytes.Write(buffer, 0, count);
        }

        if (tooLarge)
        {
            throw new SourceLocation(path).Error(
                $"the file is larger than the limit of {mostBytes / InputLimits.Megabyte} MB."
            );
        }

        ReadOnlySpan<byte> content = bytes.GetBuffer().AsSpan(0, (int)bytes.Length);
        Encoding encoding = Detect(content)
            ?? (System.Text.Unicode.Utf8.IsValid(content) ? Encoding.UTF8 : Legacy(content));
        string text = encoding.GetString(content).TrimStart('\uFEFF').TrimEnd('\u001A', '\0');
        return text.Contains('\0', StringComparison.Ordinal)
            ? throw new SourceLocation(path).Error("this is not a text file.")
            : text.Replace("\r\n", "\n", StringComparison.Ordinal).Replace('\r', '\n');
    }

    /// <summary>Streams a file's lines in constant memory. For formats whose content is ASCII.</summary>
    public static IEnumerable<(string Text, SourceLocation Location)> ReadLines(string path)
    {
        using FileStream stream = OpenBytes(path);
        var head = new byte[SniffLength];
        int length = stream.CanSeek ? stream.ReadAtLeast(head, head.Length, throwOnEndOfStream: false) : 0;
        if (stream.CanSeek)
        {
            stream.Position = 0;
        }

        using var reader = new StreamReader(stream, Detect(head.AsSpan(0, length)) ?? Encoding.UTF8);
        var line = new StringBuilder();
        for (int number = 1, previous = 0, c; (c = reader.Read()) >= 0 || line.Length > 0; previous = c)
        {
            if (c is '\r' or < 0 || (c == '\n' && previous != '\r'))
            {
                yield return (line.ToString(), new SourceLocation(path, number++));
                line.Clear();
            }
            else if (c is not ('\n' or '\uFEFF' or '\u001A') && line.Append((char)c).Length > InputLimits.LogLineLength)
            {
                throw new SourceLocation(path, number).Error(
                    $"the line is longer than the limit of {InputLimits.LogLineLength} characters."
                );
            }
        }
    }

    private static FileStream OpenBytes(string path)
    {
        try
        {
            return Directory.Exists(path)
                ? throw new SourceLocation(path).Error("this is a folder, not a file.")
                : new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new SourceLocation(path).Error(
                error is FileNotFoundException or DirectoryNotFoundException ? "no such file." : error.Message
            );
        }
    }

    /// <summary>The Unicode encoding that a byte-order mark shows, or that the zero bytes of UTF-16 give away.</summary>
    private static Encoding? Detect(ReadOnlySpan<byte> bytes) =>
        bytes switch
        {
            [0xFF, 0xFE, 0, 0, ..] or [not 0, 0, 0, 0, ..] => Encoding.UTF32,
            [0, 0, 0xFE, 0xFF, ..] or [0, 0, 0, not 0, ..] => new UTF32Encoding(bigEndian: true, byteOrderMark: false),
            [0xFF, 0xFE, ..] or [not 0, 0, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] or [0, not 0, ..] => Encoding.BigEndianUnicode,
            [0xEF, 0xBB, 0xBF, ..] => Encoding.UTF8,
            _ => null,
        };

    /// <summary>The code page that an XML declaration names, or Windows-1252. Only names and comments can depend on the choice.</summary>
    private static Encoding Legacy(ReadOnlySpan<byte> bytes)
    {
        string declared = Declaration()
            .Match(Encoding.Latin1.GetString(bytes[..Math.Min(bytes.Length, SniffLength)]))
            .Groups[1]
            .Value;
        return CodePagesEncodingProvider.Instance.GetEncoding(declared)
            ?? CodePagesEncodingProvider.Instance.GetEncoding(1252)
            ?? Encoding.Latin1;
    }

    [GeneratedRegex("""^\s*<\?xml[^>]*encoding\s*=\s*["']([\w-]+)""")]
    private static partial Regex Declaration();
}
