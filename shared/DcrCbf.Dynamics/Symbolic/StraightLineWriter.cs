using System.Globalization;

namespace DcrCbf.Dynamics.Symbolic;

/// <summary>
/// Writes terms as C# statements for an interpreter: a value used once is written where it is used, and a local is
/// taken again once its value is dead. Every local costs time at each call, and a method may have only 255.
/// </summary>
public sealed class StraightLineWriter
{
    private readonly Dictionary<Operation, int> usesLeft = [];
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
        HashSet<Operation> shared =
        [
            .. usesLeft.Where(pair => pair.Value > 1 && pair.Key.Input is null).Select(pair => pair.Key),
        ];
        int LastNeeded(Term term) =>
            term.Operation is not { Input: null } operation ? -1
            : shared.Contains(operation) ? operation.Id
            : Math.Max(LastNeeded(operation.Left), LastNeeded(operation.Right));

        // An output is written as soon as it can be, which frees the locals that only it was waiting for.
        ILookup<int, (string Target, Term Value)> ready = outputs.ToLookup(output => LastNeeded(output.Value));
        void WriteOutputs(int after) =>
            statements.AddRange(
                ready[after].Select(output => $"{output.Target} = {Use(output.Value, bracket: false)};")
            );
        WriteOutputs(-1);
        foreach (Operation operation in shared.OrderBy(operation => operation.Id))
        {
            string formula = Formula(operation, negated: false);
            bool fresh = !freeLocals.TryPop(out string? name);
            locals[operation] = name ??= $"t{localCount++}";
            statements.Add($"{(fresh ? "float " : "")}{name} = {formula};");
            WriteOutputs(operation.Id);
        }
    }

    public IReadOnlyList<string> Statements => statements;

    /// <summary>The inputs that the statements read.</summary>
    public HashSet<string> Inputs { get; }

    public int OperationCount { get; }

    /// <summary>The shortest text that reads back as the same float32.</summary>
    public static string Literal(float value) => value.ToString("R", CultureInfo.InvariantCulture) + "f";

    private void CountUses(Term term)
    {
        if (term.Operation is { } operation && (usesLeft[operation] = usesLeft.GetValueOrDefault(operation) + 1) == 1)
        {
            CountUses(operation.Left);
            CountUses(operation.Right);
        }
    }

    private string Use(Term term, bool bracket)
    {
        if (term.Operation is not { } operation)
        {
            return Literal((float)term.Factor + 0f);
        }

        if ((operation.Input ?? locals.GetValueOrDefault(operation)) is not { } name)
        {
            return bracket ? $"({Formula(operation, term.Factor < 0)})" : Formula(operation, term.Factor < 0);
        }

        if (--usesLeft[operation] == 0 && operation.Input is null)
        {
            freeLocals.Push(name);
        }

        return term.Factor < 0 ? $"-{name}" : name;
    }

    private string Formula(Operation operation, bool negated)
    {
        (Term left, Term right, char symbol) = (operation.Left, operation.Right, operation.Symbol);
        if (negated)
        {
            (left, right, symbol) = symbol == '-' ? (right, left, '-') : (-left, right, symbol == '+' ? '-' : '*');
        }

        bool product = symbol == '*';
        return $"{Use(left, product && left.Operation?.Symbol != '*')} {symbol} {Use(right, product || right.Operation?.Symbol != '*')}";
    }
}
