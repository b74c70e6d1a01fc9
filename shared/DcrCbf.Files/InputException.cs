namespace DcrCbf.Files;

/// <summary>A file or an argument cannot be used. The message reads "file:line: cause".</summary>
public sealed class InputException : Exception
{
    internal InputException(string message)
        : base(message) { }
}
