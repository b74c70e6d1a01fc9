using System.Globalization;

namespace DcrCbf.Dynamics.Symbolic;

/// <summary>
/// Writes terms as C# statements for an interpreter: a value used once is written where it is used, and a local is
/// taken again once its value is dead. Every local costs time at each call, and a method may have only 255.
/// </summary>
public sealed class StraightLineWriter
{
    /// <summary>In place of an operation's id, for an output that waits for no local.</summary>
    private const int AtOnce = -1;

    private readonly Dictionary<Operation, int> usesLeft = [];

    /// <summary>The operations that are used more than once, and so get a local.</summary>
    private readonly HashSet<Operation> shared;

    private readonly Dictionary<Operation, string> locals = [];
    private readonly Stack<string> freeLocals = [];
    private readonly List<string> statements = [];
    private int localCount;

    public StraightLineWriter(IReadOnlyList<(string Target, Term Value)> outputs)
    {
        foreach ((_, Term value) in outputs)
        {
            CountUses(value);
        }

        Inputs = [.. usesLeft.Keys.Select(operation => operation.Input).OfType<string>()];
        OperationCount = usesLeft.Count - Inputs.Count;
        shared = [.. usesLeft.Keys.Where(operation => usesLeft[operation] > 1 && operation.Input is null)];

        // An output is written as soon as it can be, which frees the locals that only it was waiting for.
        var readyAfter = outputs.ToLookup(output => LastLocalNeeded(output.Value));
        WriteOutputs(readyAfter[AtOnce]);
        foreach (Operation operation in shared.OrderBy(operation => operation.Id))
        {
            WriteLocal(operation);
            WriteOutputs(readyAfter[operation.Id]);
        }
    }

    public IReadOnlyList<string> Statements => statements;

    /// <summary>The inputs that the statements read.</summary>
    public HashSet<string> Inputs { get; }

    public int OperationCount { get; }

    /// <summary>The shortest text that reads back as the same float32.</summary>
    public static string Literal(float value) => value.ToString("R", CultureInfo.InvariantCulture) + "f";

    private static bool IsProduct(Term term) => term.Operation?.Symbol == '*';

    private void CountUses(Term term)
    {
        if (term.Operation is not { } operation)
        {
            return;
        }

        int earlierUses = usesLeft.GetValueOrDefault(operation);
        usesLeft[operation] = earlierUses + 1;
        if (earlierUses == 0)
        {
            CountUses(operation.Left);
            CountUses(operation.Right);
        }
    }

    private int LastLocalNeeded(Term term)
    {
        if (term.Operation is not { Input: null } operation)
        {
            return AtOnce;
        }

        return shared.Contains(operation)
            ? operation.Id
            : Math.Max(LastLocalNeeded(operation.Left), LastLocalNeeded(operation.Right));
    }

    private void WriteOutputs(IEnumerable<(string Target, Term Value)> outputs)
    {
        foreach ((string target, Term value) in outputs)
        {
            statements.Add($"{target} = {Use(value, bracket: false)};");
        }
    }

    private void WriteLocal(Operation operation)
    {
        // The formula comes first, because it may free the local that its own value takes.
        string formula = Formula(operation, negated: false);
        if (freeLocals.TryPop(out string? name))
        {
            statements.Add($"{name} = {formula};");
        }
        else
        {
            name = $"t{localCount}";
            localCount++;
            statements.Add($"float {name} = {formula};");
        }

        locals[operation] = name;
    }

    private string Use(Term term, bool bracket)
    {
        if (term.Operation is not { } operation)
        {
            // Adding zero turns −0 into 0.
            return Literal((float)term.Factor + 0f);
        }

        bool negated = term.Factor < 0;
        string? name = operation.Input ?? locals.GetValueOrDefault(operation);
        if (name is null)
        {
            string formula = Formula(operation, negated);
            return bracket ? $"({formula})" : formula;
        }

        usesLeft[operation]--;
        if (usesLeft[operation] == 0 && operation.Input is null)
        {
            freeLocals.Push(name);
        }

        return negated ? $"-{name}" : name;
    }

    private string Formula(Operation operation, bool negated) =>
        (negated, operation.Symbol) switch
        {
            (false, _) => Formula(operation.Left, operation.Symbol, operation.Right),
            (true, '-') => Formula(operation.Right, '-', operation.Left),
            (true, '+') => Formula(-operation.Left, '-', operation.Right),
            (true, _) => Formula(-operation.Left, '*', operation.Right),
        };

    private string Formula(Term left, char symbol, Term right)
    {
        bool product = symbol == '*';
        string first = Use(left, bracket: product && !IsProduct(left));
        string second = Use(right, bracket: product || !IsProduct(right));
        return $"{first} {symbol} {second}";
    }
}
