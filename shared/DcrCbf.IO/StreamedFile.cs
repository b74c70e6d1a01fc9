using System.IO.Compression;
using System.Text;
using DcrCbf.Files;

namespace DcrCbf.IO;

/// <summary>A file or pipe of any length that is read once, in constant memory. gzip is unpacked on the way.</summary>
public sealed class StreamedFile : IDisposable
{
    /// <summary>A tenth of random bytes are control characters, and text has next to none.</summary>
    private const double MostControlShare = 0.02;

    private readonly PeekedStream stored;
    private readonly PeekedStream content;

    public StreamedFile(string path)
    {
        Path = path;
        stored = new PeekedStream(TextFile.Open(path));
        content = stored.Head is [0x1F, 0x8B, ..] ? Unpack() : stored;
    }

    public string Path { get; }

    /// <summary>The first bytes of the content.</summary>
    public ReadOnlySpan<byte> Head => content.Head;

    public bool IsText
    {
        get
        {
            string start = Encoding.GetString(Head).TrimEnd('\0', TextFile.DosEndOfFile);
            int controls = start.Count(c => c < ' ' && !char.IsWhiteSpace(c));
            return controls <= MostControlShare * start.Length;
        }
    }

    /// <summary>
    /// Whether a gzip file that has been read to its end was cut short. A whole one ends with the length of its last
    /// part, which cannot exceed that of the content.
    /// </summary>
    public bool BreaksOff => content != stored && stored.LastWord > content.Position;

    private Encoding Encoding => EncodingGuess.OfHead(Head) ?? Encoding.UTF8;

    /// <summary>Fills the buffer, but for the end of the file, and returns the count of bytes.</summary>
    public int Read(Span<byte> buffer)
    {
        try
        {
            return content.ReadAtLeast(buffer, buffer.Length, throwOnEndOfStream: false);
        }
        catch (InvalidDataException)
        {
            throw Damaged();
        }
    }

    /// <summary>For formats whose content is ASCII.</summary>
    public IEnumerable<(string Text, SourceLocation Location)> Lines()
    {
        using var reader = new StreamReader(content, Encoding, leaveOpen: true);
        var line = new StringBuilder();
        var location = new SourceLocation(Path, 1);
        int previous = 0;
        for (int c = Next(reader); c >= 0; c = Next(reader))
        {
            if (c == '\r' || (c == '\n' && previous != '\r'))
            {
                yield return (line.ToString(), location);
                line.Clear();
                location = location with { Line = location.Line + 1 };
            }
            else if (c is not ('\n' or TextFile.ByteOrderMark or TextFile.DosEndOfFile))
            {
                line.Append((char)c);
            }

            if (line.Length > InputLimits.LogLineLength)
            {
                throw location.Error($"the line is longer than the limit of {InputLimits.LogLineLength} characters.");
            }

            previous = c;
        }

        if (line.Length > 0 && !BreaksOff)
        {
            yield return (line.ToString(), location);
        }
    }

    public void Dispose()
    {
        content.Dispose();
        stored.Dispose();
    }

    private PeekedStream Unpack()
    {
        try
        {
            return new PeekedStream(new GZipStream(stored, CompressionMode.Decompress));
        }
        catch (InvalidDataException)
        {
            stored.Dispose();
            throw Damaged();
        }
    }

    private int Next(StreamReader reader)
    {
        try
        {
            return reader.Read();
        }
        catch (InvalidDataException)
        {
            throw Damaged();
        }
    }

    private InputException Damaged() => new SourceLocation(Path).Error("this gzip file is damaged.");
}
