using System.Text;

namespace DcrCbf.IO;

/// <summary>Replaces its target only once it is complete, so that an interruption leaves the old file whole.</summary>
public sealed class OutputFile : IDisposable
{
    private static readonly HashSet<string> Unfinished = [];

    private readonly string target;
    private readonly string temporary;
    private readonly StreamWriter writer;

    public OutputFile(string path)
    {
        target = path;
        temporary = $"{path}.{Path.GetRandomFileName()}.tmp";
        if (Directory.Exists(path))
        {
            throw new SourceLocation(path).Error("this is a folder, where a file should be written.");
        }

        try
        {
            Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(path))!);
            var stream = new FileStream(temporary, FileMode.CreateNew, FileAccess.Write, FileShare.Delete);
            writer = new StreamWriter(stream, new UTF8Encoding(false)) { NewLine = "\n" };
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new SourceLocation(path).Error($"cannot be written: {error.Message}");
        }

        lock (Unfinished)
        {
            Unfinished.Add(temporary);
        }
    }

    public TextWriter Text => writer;

    public static void Write(string path, string text) => Write(path, Encoding.UTF8.GetBytes(text));

    public static void Write(string path, byte[] bytes)
    {
        using var file = new OutputFile(path);
        file.writer.BaseStream.Write(bytes);
        file.Commit();
    }

    /// <summary>Removes what is still being written. For a process that a signal is about to end.</summary>
    public static void DiscardUnfinished()
    {
        lock (Unfinished)
        {
            foreach (string path in Unfinished)
            {
                File.Delete(path);
            }
        }
    }

    public void Commit()
    {
        writer.Dispose();
        File.Move(temporary, target, overwrite: true);
    }

    public void Dispose()
    {
        try
        {
            writer.Dispose();
        }
        finally
        {
            File.Delete(temporary);
            lock (Unfinished)
            {
                Unfinished.Remove(temporary);
            }
        }
    }
}
