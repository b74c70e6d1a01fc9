using DcrCbf.Files;

namespace DcrCbf.IO;

/// <summary>Errors that have no place in a file. <see cref="SourceLocation.Error"/> makes the others.</summary>
public static class InputError
{
    public static InputException Of(string cause) => new(UserText.Printable(cause));
}
