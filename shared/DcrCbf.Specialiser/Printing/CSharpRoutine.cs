using DcrCbf.Specialiser.Ir;
using DcrCbf.Specialiser.Lowering;
using static DcrCbf.Specialiser.Printing.CSharpText;

namespace DcrCbf.Specialiser.Printing;

/// <summary>One routine as a C# method.</summary>
internal sealed class CSharpRoutine
{
    /// <summary>nanoCLR allows a method 255, of which the C# compiler may need some.</summary>
    private const int MostLocals = 250;

    private readonly Routine routine;
    private readonly Func<object, string> nameOfMember;
    private readonly Dictionary<Variable, string> names = [];
    private readonly Variable[] locals;
    private readonly CSharpExpressions expressions;

    public CSharpRoutine(Routine routine, Func<object, string> nameOfMember, string? probe)
    {
        this.routine = routine;
        this.nameOfMember = nameOfMember;
        expressions = new CSharpExpressions(
            item => item is Variable variable ? names[variable] : nameOfMember(item),
            probe
        );
        locals =
        [
            .. routine
                .Instructions.Select(instruction => instruction.Target)
                .OfType<Variable>()
                .Distinct()
                .Except(routine.Parameters),
        ];
        if (locals.Length > MostLocals)
        {
            throw new SpecialiserException(
                new Origin(routine.Source, null),
                $"needs {locals.Length} locals with all that is inlined into it, and may have {MostLocals}; mark a part of it NoInlining"
            );
        }

        foreach ((int i, Variable variable) in routine.Parameters.Concat(locals).Index())
        {
            names[variable] =
                routine.IsEntry && i < routine.Parameters.Count ? routine.Source.GetParameters()[i].Name! : $"v{i}";
        }
    }

    private Type ReturnType => routine.IsEntry ? routine.Source.ReturnType : routine.ReturnType;

    public IEnumerable<string> Lines(string modifiers)
    {
        string parameters = string.Join(
            ", ",
            routine.Parameters.Select(parameter => $"{NameOf(parameter.Type)} {names[parameter]}")
        );
        IEnumerable<string> body = Braced("unchecked", routine.Blocks.SelectMany(Lines));
        if (routine.Handler is { } handler)
        {
            body = Braced("try", body).Append($"catch (System.Exception) {{ {nameOfMember(handler)}(); }}");
        }

        return Braced(
            $"{modifiers} {NameOf(ReturnType)} {nameOfMember(routine)}({parameters})",
            Declarations().Concat(body)
        );
    }

    public static IEnumerable<string> Braced(string head, IEnumerable<string> lines) =>
        [head, "{", .. lines.Select(line => $"    {line}"), "}"];

    private IEnumerable<string> Declarations()
    {
        foreach (IGrouping<Type, Variable> group in locals.GroupBy(local => local.Type))
        {
            foreach (Variable[] some in group.Chunk(16))
            {
                yield return $"{NameOf(group.Key)} {string.Join(", ", some.Select(local => names[local]))};";
            }
        }

        // nanoCLR gives reinterpreted bits their type only when they are stored. C# keeps a local whose address is
        // taken.
        IEnumerable<Instruction> reinterpretations = routine.Instructions.Where(instruction =>
            Nesting.Reinterprets(instruction.Operation)
        );
        foreach (Variable target in reinterpretations.Select(instruction => instruction.Target!).Distinct())
        {
            yield return $"_ = &{names[target]};";
        }
    }

    private IEnumerable<string> Lines(Block block)
    {
        bool isJumpedTo = block.Predecessors.Any(from => from.Index != block.Index - 1);
        IEnumerable<string> lines = block.Instructions.Select(expressions.Statement).Concat(Ending(block));
        return isJumpedTo ? lines.Prepend($"L{block.Index}:;") : lines;
    }

    private string[] Ending(Block block)
    {
        Ending ending = block.Ending;
        string[] GoTo(Block target) => target.Index == block.Index + 1 ? [] : [$"goto L{target.Index};"];
        switch (ending.Kind)
        {
            case EndingKind.Jump:
                return GoTo(ending.Targets[0]);
            case EndingKind.Branch:
                bool fallsIntoFirst = ending.Targets[0].Index == block.Index + 1;
                (Block away, Block onward) = fallsIntoFirst
                    ? (ending.Targets[1], ending.Targets[0])
                    : (ending.Targets[0], ending.Targets[1]);
                string jump = away == onward ? "{ }" : $"goto L{away.Index};";
                return [$"if ({expressions.Condition(ending, negated: fallsIntoFirst)}) {jump}", .. GoTo(onward)];
            case EndingKind.Return:
                return
                [
                    ending.Operands is [var result]
                        ? $"return {expressions.Converted(ReturnType, result)};"
                        : "return;",
                ];
            default:
                return [$"throw {CSharpPrinter.FailureField};"];
        }
    }
}
