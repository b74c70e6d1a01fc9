namespace DcrCbf.IO;

/// <summary>Opens users' files, and decodes those that are read whole.</summary>
public static class TextFile
{
    internal const char ByteOrderMark = '\uFEFF';
    internal const char DosEndOfFile = '\u001A';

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

    internal static FileStream Open(string path)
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
}
