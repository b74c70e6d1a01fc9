using DcrCbf.Files;

namespace DcrCbf.IO;

/// <summary>A place in a user's file. Line 0 stands for the file as a whole.</summary>
public readonly record struct SourceLocation(string File, int Line = 0)
{
    public string Describe(string message) =>
        UserText.Printable(Line > 0 ? $"{File}:{Line}: {message}" : $"{File}: {message}");

    public InputException Error(string cause) => new(Describe(cause));
}
