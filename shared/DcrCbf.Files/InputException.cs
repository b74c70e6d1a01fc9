namespace DcrCbf.Files;

/// <summary>A file or an argument cannot be used. The message reads "file:line: cause".</summary>
public sealed class InputException : Exception
{
    internal InputException(SourceLocation location, string cause)
        : base(location.Describe(cause))
    {
    }

    internal InputException(string cause)
        : base(UserText.Printable(cause))
    {
    }
}
