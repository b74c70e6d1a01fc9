using DcrCbf.Specialiser.Ir;
using DcrCbf.Specialiser.Lowering;
using static DcrCbf.Specialiser.Printing.CSharpText;
using static DcrCbf.Specialiser.Printing.Layout;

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
        locals = routine.Locals();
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
        IEnumerable<string> lines = block.Instructions.Select(expressions.Statement).Concat(Ending(block));
        return Labelled(block, lines);
    }

    private string[] Ending(Block block) =>
        block.Ending switch
        {
            { Kind: EndingKind.Throw } => [$"throw {CSharpPrinter.FailureField};"],
            { Kind: EndingKind.Return, Operands: [var result] } =>
            [
                $"return {expressions.Converted(ReturnType, result)};",
            ],
            { Kind: EndingKind.Return } => ["return;"],
            _ => Jumps(block, expressions.Condition),
        };
}
