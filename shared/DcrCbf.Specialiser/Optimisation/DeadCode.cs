using DcrCbf.Specialiser.Analysis;
using DcrCbf.Specialiser.Ir;

namespace DcrCbf.Specialiser.Optimisation;

/// <summary>Drops the instructions whose results nothing with an effect depends on.</summary>
internal static class DeadCode
{
    public static void Run(Routine routine)
    {
        bool dropped = true;
        while (dropped)
        {
            var liveness = new Liveness(routine);
            HashSet<Variable> needed = Needed(routine);
            dropped = routine.Blocks.Sum(block => Sweep(block, liveness.BeforeEnding(block), needed)) > 0;
        }
    }

    /// <summary>Liveness alone would keep a variable that a loop only copies to itself.</summary>
    private static HashSet<Variable> Needed(Routine routine)
    {
        ILookup<Variable?, Instruction> assignments = routine.Instructions.ToLookup(instruction => instruction.Target);
        IEnumerable<Operand[]> roots = routine
            .Instructions.Where(instruction => instruction.HasEffect)
            .Select(instruction => instruction.Operands)
            .Concat(routine.Blocks.Select(block => block.Ending.Operands));
        var waiting = new Stack<Operand[]>(roots);
        HashSet<Variable> needed = [];
        while (waiting.TryPop(out Operand[]? operands))
        {
            foreach (
                Instruction assignment in Instruction
                    .VariablesIn(operands)
                    .Where(needed.Add)
                    .SelectMany(variable => assignments[variable])
            )
            {
                waiting.Push(assignment.Operands);
            }
        }

        return needed;
    }

    private static int Sweep(Block block, HashSet<Variable> live, HashSet<Variable> needed)
    {
        List<Instruction> kept = [];
        foreach (Instruction instruction in Enumerable.Reverse(block.Instructions))
        {
            bool isUsed = instruction.Target is { } target && live.Contains(target) && needed.Contains(target);
            if (isUsed || instruction.HasEffect)
            {
                kept.Add(!isUsed && instruction.IsCall ? instruction with { Target = null } : instruction);
                Liveness.StepBack(live, instruction);
            }
        }

        int dropped = block.Instructions.Count - kept.Count;
        kept.Reverse();
        block.Instructions = kept;
        return dropped;
    }
}
