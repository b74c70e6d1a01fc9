using DcrCbf.Specialiser.Ir;
using static DcrCbf.Specialiser.Printing.Layout;

namespace DcrCbf.Specialiser.Printing;

/// <summary>
/// One routine as a C function. Where the plain code throws, it runs its handler or else returns with
/// <c>state.failed</c> set, which its callers test.
/// </summary>
internal sealed class CRoutine
{
    private const string Fail = "goto fail;";

    private readonly Routine routine;
    private readonly CNames names;
    private readonly IReadOnlySet<Routine> failing;
    private readonly Dictionary<Variable, string> variables = [];
    private readonly CExpressions expressions;

    /// <param name="failing">Those of its callees that may return failed.</param>
    public CRoutine(Routine routine, CNames names, IReadOnlySet<Routine> failing)
    {
        this.routine = routine;
        this.names = names;
        this.failing = failing;
        expressions = new CExpressions(names, variable => variables[variable]);
        foreach ((int i, Variable variable) in routine.Parameters.Concat(routine.Locals()).Index())
        {
            variables[variable] = $"v{i}";
        }
    }

    public bool MayReturnFailed => MayFail && (routine.Handler is null || failing.Contains(routine.Handler));

    public bool MayFail =>
        routine.Instructions.Any(instruction => IndexesFreely(instruction) || CallsFailing(instruction))
        || routine.Blocks.Exists(block => block.Ending.Kind == EndingKind.Throw);

    public IEnumerable<string> Lines()
    {
        string[] parameters = [.. Held(routine.Parameters).Select(Declaration)];
        string list = parameters.Length == 0 ? "void" : string.Join(", ", parameters);
        return Braced(
            $"static {names.TypeOf(routine.ReturnType)} {names.Of(routine)}({list})",
            [.. Opening(), .. routine.Blocks.SelectMany(Lines), .. MayFail ? Failure() : []]
        );
    }

    private static bool IndexesFreely(Instruction instruction) => instruction.MayThrow && !instruction.IsCall;

    private bool CallsFailing(Instruction instruction) =>
        instruction.Operation is CallFunction call && failing.Contains(call.Callee);

    private IEnumerable<Variable> Held(IEnumerable<Variable> some) => some.Where(one => names.IsHeld(one.Type));

    private string Declaration(Variable variable) => $"{names.TypeOf(variable.Type)} {variables[variable]}";

    /// <summary>No local is read before it is written, but a compiler cannot always see that.</summary>
    private IEnumerable<string> Opening()
    {
        IEnumerable<Operand[]> read = routine
            .Instructions.Select(instruction => instruction.Operands)
            .Concat(routine.Blocks.Select(block => block.Ending.Operands));
        IEnumerable<Variable> unread = Held(variables.Keys).Except(read.SelectMany(Instruction.VariablesIn));
        return Held(routine.Locals())
            .Select(local => $"{Declaration(local)} = {(local.Type.IsArray ? "{ 0, 0 }" : "0")};")
            .Chunk(8)
            .Select(some => string.Join(' ', some))
            .Concat(unread.Select(variable => $"(void){variables[variable]};"))
            .Concat(routine.IsEntry ? ["state.failed = 0;"] : []);
    }

    private string[] Failure()
    {
        string leave = routine.ReturnType == typeof(void) ? "return;" : "return 0;";
        return routine.Handler is { } handler
            ? ["fail:", "state.failed = 0;", $"{names.Of(handler)}();", leave]
            : ["fail:", "state.failed = 1;", leave];
    }

    private IEnumerable<string> Lines(Block block) =>
        Labelled(block, block.Instructions.SelectMany(Statements).Concat(Ending(block)));

    private IEnumerable<string> Statements(Instruction instruction)
    {
        if (instruction.Target is { } reference && !names.IsHeld(reference.Type))
        {
            yield break;
        }

        if (IndexesFreely(instruction))
        {
            yield return $"if ({expressions.IsBeyond(instruction.Operands)}) {Fail}";
        }

        string assigned = instruction.Target is { } target ? $"{variables[target]} = " : "";
        yield return $"{assigned}{expressions.Expression(instruction)};";
        if (CallsFailing(instruction))
        {
            yield return $"if (state.failed) {Fail}";
        }
    }

    private string[] Ending(Block block) =>
        block.Ending switch
        {
            { Kind: EndingKind.Throw } => [Fail],
            { Kind: EndingKind.Return, Operands: [var result] } => [$"return {expressions.Value(result)};"],
            { Kind: EndingKind.Return } => ["return;"],
            _ => Jumps(block, expressions.Condition),
        };
}
