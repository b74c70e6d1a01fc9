namespace DcrCbf.Dynamics.Symbolic;

/// <summary>A named input, or a sum, difference or product of two unsigned terms.</summary>
public sealed class Operation(TermGraph graph, int id, char symbol, Term left, Term right, string? input)
{
    public TermGraph Graph => graph;

    /// <summary>Rises in the order of creation, so operands come before their uses.</summary>
    public int Id => id;

    public char Symbol => symbol;

    public Term Left => left;

    public Term Right => right;

    public string? Input => input;
}
