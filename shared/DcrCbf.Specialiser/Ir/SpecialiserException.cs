namespace DcrCbf.Specialiser.Ir;

/// <summary>The plain code holds a construct that cannot be specialised. The message names it and its method.</summary>
public sealed class SpecialiserException(Origin origin, string construct) : Exception(Describe(origin, construct))
{
    private static string Describe(Origin origin, string construct)
    {
        string[] callers = [.. origin.Chain.Skip(1).Select(Origin.NameOf)];
        string reached = callers.Length == 0 ? "" : $" It is called from {string.Join(", from ", callers)}.";
        return $"{Origin.NameOf(origin.Method)} cannot be specialised: it {construct}.{reached}";
    }
}
