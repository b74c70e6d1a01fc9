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

/// <summary>Keeps each distinct operation once.</summary>
public sealed class TermGraph
{
    private readonly Dictionary<(char, Term, Term), Operation> known = [];
    private int count;

    public Term Input(string name) => new(1, new Operation(this, count++, ' ', default, default, name));

    public Operation Intern(char symbol, Term left, Term right)
    {
        if (!known.TryGetValue((symbol, left, right), out Operation? operation))
        {
            known[(symbol, left, right)] = operation = new Operation(this, count++, symbol, left, right, null);
        }

        return operation;
    }
}
