using DcrCbf.Specialiser.Ir;

namespace DcrCbf.Specialiser.Analysis;

/// <summary>The variables whose values may still be read, at the borders of a routine's blocks.</summary>
internal sealed class Liveness
{
    /// <summary>Only those that are read in another block than they are written in.</summary>
    private readonly Numbering<Variable> variables;

    private readonly DataFlow flow;

    public Liveness(Routine routine)
    {
        HashSet<Variable>[] exposed = [.. routine.Blocks.Select(ReadBeforeWritten)];
        variables = new Numbering<Variable>(exposed.SelectMany(set => set));
        flow = new DataFlow(routine.Blocks.Count, variables.Count);
        foreach (Block block in routine.Blocks)
        {
            foreach (Variable variable in exposed[block.Index])
            {
                flow.Leaving[block.Index][variables.Of(variable)] = true;
            }

            foreach (Instruction instruction in block.Instructions)
            {
                if (instruction.Target is { } target && variables.TryGet(target, out int number))
                {
                    flow.Stopped[block.Index][number] = true;
                }
            }
        }

        flow.SolveBackward(routine);
    }

    /// <summary>Turns what is live after an instruction into what is live before it.</summary>
    public static void StepBack(HashSet<Variable> live, Instruction instruction)
    {
        if (instruction.Target is { } target)
        {
            live.Remove(target);
        }

        live.UnionWith(Instruction.VariablesIn(instruction.Operands));
    }

    public bool IsLiveAtStart(Block block, Variable variable) =>
        variables.TryGet(variable, out int number) && flow.Leaving[block.Index][number];

    /// <summary>After the block's ending.</summary>
    public HashSet<Variable> AtEnd(Block block) =>
        [.. flow.Arriving[block.Index].Items().Select(number => variables.Items[number])];

    /// <summary>After the block's last instruction.</summary>
    public HashSet<Variable> BeforeEnding(Block block)
    {
        HashSet<Variable> live = AtEnd(block);
        live.UnionWith(Instruction.VariablesIn(block.Ending.Operands));
        return live;
    }

    private static HashSet<Variable> ReadBeforeWritten(Block block)
    {
        HashSet<Variable> live = [.. Instruction.VariablesIn(block.Ending.Operands)];
        for (int i = block.Instructions.Count - 1; i >= 0; i--)
        {
            StepBack(live, block.Instructions[i]);
        }

        return live;
    }
}
