namespace DcrCbf.Dynamics.Symbolic;

/// <summary>Keeps each distinct operation once.</summary>
public sealed class TermGraph
{
    private readonly Dictionary<(char Symbol, Term Left, Term Right), Operation> known = [];
    private readonly Dictionary<string, Operation> inputs = [];
    private int count;

    public Term Input(string name)
    {
        if (!inputs.TryGetValue(name, out Operation? operation))
        {
            operation = Create(' ', default, default, name);
            inputs.Add(name, operation);
        }

        return new Term(1, operation);
    }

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
