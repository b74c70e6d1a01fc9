namespace DcrCbf.Dynamics.Symbolic;

/// <summary>Keeps each distinct operation once.</summary>
public sealed class TermGraph
{
    private readonly Dictionary<(char Symbol, Term Left, Term Right), Operation> known = [];
    private int count;

    public Term Input(string name) => new(1, Create(' ', default, default, name));

    public Operation Intern(char symbol, Term left, Term right)
    {
        if (!known.TryGetValue((symbol, left, right), out Operation? operation))
        {
            operation = Create(symbol, left, right, input: null);
            known.Add((symbol, left, right), operation);
        }

        return operation;
    }

    private Operation Create(char symbol, Term left, Term right, string? input)
    {
        var operation = new Operation(this, count, symbol, left, right, input);
        count++;
        return operation;
    }
}
