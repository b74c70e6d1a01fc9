using System.Text;

namespace DcrCbf.IO;

/// <summary>The one place where users' files are opened and decoded.</summary>
public static class TextFile
{
    private const char ByteOrderMark = '\uFEFF';
    private const char DosEndOfFile = '\u001A';

    /// <summary>Reads a whole file, with its line ends as \n.</summary>
    public static string Read(string path, int mostBytes)
    {
        ReadOnlySpan<byte> content = ReadBytes(path, mostBytes);
        string decoded = EncodingGuess.OfWhole(content).GetString(content);
        string text = decoded.TrimStart(ByteOrderMark).TrimEnd(DosEndOfFile, '\0');
        if (text.Contains('\0', StringComparison.Ordinal))
        {
            throw new SourceLocation(path).Error("this is not a text file.");
        }

        return text.Replace("\r\n", "\n", StringComparison.Ordinal).Replace('\r', '\n');
    }

    /// <summary>Streams a file's lines in constant memory. For formats whose content is ASCII.</summary>
    public static IEnumerable<(string Text, SourceLocation Location)> ReadLines(string path)
    {
        using FileStream stream = Open(path);
        using var reader = new StreamReader(stream, PeekEncoding(stream) ?? Encoding.UTF8);
        var line = new StringBuilder();
        var location = new SourceLocation(path, 1);
        int previous = 0;
        for (int c = reader.Read(); c >= 0; c = reader.Read())
        {
            if (c == '\r' || (c == '\n' && previous != '\r'))
            {
                yield return (line.ToString(), location);
                line.Clear();
                location = location with { Line = location.Line + 1 };
            }
            else if (c is not ('\n' or ByteOrderMark or DosEndOfFile))
            {
                line.Append((char)c);
            }

            if (line.Length > InputLimits.LogLineLength)
            {
                throw location.Error($"the line is longer than the limit of {InputLimits.LogLineLength} characters.");
            }

            previous = c;
        }

        if (line.Length > 0)
        {
            yield return (line.ToString(), location);
        }
    }

    private static ReadOnlySpan<byte> ReadBytes(string path, int mostBytes)
    {
        using FileStream stream = Open(path);
        if (stream.CanSeek)
        {
            RefuseIfTooLarge(stream.Length);
        }

        // A pipe or a device has no length to ask for, so the bytes are counted too.
        using var bytes = new MemoryStream();
        var buffer = new byte[1 << 16];
        for (int count = stream.Read(buffer); count > 0; count = stream.Read(buffer))
        {
            bytes.Write(buffer, 0, count);
            RefuseIfTooLarge(bytes.Length);
        }

        return bytes.GetBuffer().AsSpan(0, (int)bytes.Length);

        void RefuseIfTooLarge(long length)
        {
            if (length > mostBytes)
            {
                int megabytes = mostBytes / InputLimits.Megabyte;
                throw new SourceLocation(path).Error($"the file is larger than the limit of {megabytes} MB.");
            }
        }
    }

    private static Encoding? PeekEncoding(FileStream stream)
    {
        if (!stream.CanSeek)
        {
            return null;
        }

        var head = new byte[EncodingGuess.HeadLength];
        int length = stream.ReadAtLeast(head, head.Length, throwOnEndOfStream: false);
        stream.Position = 0;
        return EncodingGuess.OfHead(head.AsSpan(0, length));
    }

    private static FileStream Open(string path)
    {
        var file = new SourceLocation(path);
        if (Directory.Exists(path))
        {
            throw file.Error("this is a folder, not a file.");
        }

        try
        {
            return new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
        }
        catch (Exception error) when (error is FileNotFoundException or DirectoryNotFoundException)
        {
            throw file.Error("no such file.");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw file.Error(error.Message);
        }
    }
}
