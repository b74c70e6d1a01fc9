using DcrCbf.Specialiser.Ir;

namespace DcrCbf.Specialiser.Lowering;

/// <summary>
/// Makes one variable of several that are never needed at once: first of the two sides of a copy, which then goes, and
/// then of any others. nanoCLR sets up every local at each call.
/// </summary>
internal sealed class VariableSharing(Routine routine)
{
    private readonly Interference interference = new(routine);
    private readonly Dictionary<Variable, Variable> replacements = [];

    public static void Run(Routine routine)
    {
        var sharing = new VariableSharing(routine);
        sharing.JoinCopies();
        sharing.JoinTheRest();
        sharing.Rename();
    }

    private void JoinCopies()
    {
        // Later copies first: the QP's loop has them, and its start has those that run once.
        foreach (Instruction copy in routine.Instructions.Where(instruction => instruction.IsCopy).Reverse())
        {
            if (copy.Operands[0] is Variable source)
            {
                TryJoin(Final(source), Final(copy.Target!));
            }
        }
    }

    private void JoinTheRest()
    {
        List<Variable> kept = [.. routine.Parameters];
        Variable[] locals = [.. routine.Locals().Select(Final).Distinct().Except(kept)];
        foreach (Variable local in locals)
        {
            if (!kept.Exists(other => TryJoin(other, local)))
            {
                kept.Add(local);
            }
        }
    }

    private bool TryJoin(Variable first, Variable second)
    {
        if (first == second || first.Type != second.Type || interference.Between(first, second))
        {
            return false;
        }

        (Variable kept, Variable absorbed) = routine.Parameters.Contains(second) ? (second, first) : (first, second);
        interference.Absorb(kept, absorbed);
        replacements[absorbed] = kept;
        return true;
    }

    private Variable Final(Variable variable) =>
        replacements.TryGetValue(variable, out Variable? next) ? Final(next) : variable;

    private void Rename()
    {
        foreach (Block block in routine.Blocks)
        {
            block.Instructions =
            [
                .. block
                    .Instructions.Select(Renamed)
                    .Where(renamed => !renamed.IsCopy || renamed.Operands[0] != renamed.Target),
            ];
            block.Ending = block.Ending with { Operands = Array.ConvertAll(block.Ending.Operands, Renamed) };
        }
    }

    private Instruction Renamed(Instruction instruction) =>
        instruction with
        {
            Target = instruction.Target is null ? null : Final(instruction.Target),
            Operands = Array.ConvertAll(instruction.Operands, Renamed),
        };

    private Operand Renamed(Operand operand) =>
        operand switch
        {
            Variable variable => Final(variable),
            Nested nested => new Nested(Renamed(nested.Instruction), nested.Type),
            _ => operand,
        };
}
