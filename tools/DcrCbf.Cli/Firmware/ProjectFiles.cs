using DcrCbf.IO;
using SourceFile = System.Collections.Generic.KeyValuePair<string, string>;

namespace DcrCbf.Cli.Firmware;

/// <summary>Writes a solution into a folder.</summary>
internal static class ProjectFiles
{
    /// <summary>Nothing is written if the user has changed one of the sources, unless that is forced.</summary>
    public static void Write(string folder, SourceFile[] sources, IEnumerable<SourceFile> generated, bool force)
    {
        if (!force)
        {
            Array.ForEach(sources, file => RefuseIfChanged(Path.Combine(folder, file.Key), file.Value));
        }

        foreach ((string name, string text) in sources.Concat(generated))
        {
            OutputFile.Write(Path.Combine(folder, name), text);
        }
    }

    private static void RefuseIfChanged(string path, string text)
    {
        if (File.Exists(path) && File.ReadAllText(path).ReplaceLineEndings() != text.ReplaceLineEndings())
        {
            throw new SourceLocation(path).Error(
                "differs from the file that would be written. Use --force to overwrite it, or choose another --out."
            );
        }
    }
}
