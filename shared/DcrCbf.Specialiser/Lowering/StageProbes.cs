using DcrCbf.Specialiser.Ir;

namespace DcrCbf.Specialiser.Lowering;

/// <summary>
/// Puts a probe wherever finished code passes from one stage to another, so that each stay can be counted.
/// </summary>
public static class StageProbes
{
    private const int Unknown = -1;

    /// <param name="stageOf">A number from 0 on, for a statement.</param>
    public static void Insert(SpecialisedProgram program, Func<Instruction, int> stageOf)
    {
        foreach (Routine routine in program.Routines())
        {
            int[] stageAtEnd = [.. routine.Blocks.Select(_ => Unknown)];
            foreach (Block block in routine.Blocks)
            {
                int[] before = [.. block.Predecessors.Select(from => stageAtEnd[from.Index]).Distinct()];
                stageAtEnd[block.Index] = Insert(block, before is [int only] ? only : Unknown, stageOf);
            }
        }
    }

    private static int Insert(Block block, int stage, Func<Instruction, int> stageOf)
    {
        List<Instruction> probed = [];
        foreach (Instruction statement in block.Instructions)
        {
            Enter(statement);
            probed.Add(statement);
            LeaveIfItCalls(statement);
        }

        foreach (Nested operand in block.Ending.Operands.OfType<Nested>())
        {
            Enter(operand.Instruction);
            LeaveIfItCalls(operand.Instruction);
        }

        block.Instructions = probed;
        return stage;

        void Enter(Instruction statement)
        {
            if (stageOf(statement) != stage)
            {
                stage = stageOf(statement);
                probed.Add(new Instruction(new Probe(stage), null, [], statement.Origin));
            }
        }

        void LeaveIfItCalls(Instruction statement) =>
            stage = SpecialisedProgram.Operations(statement).Any(operation => operation is CallFunction)
                ? Unknown
                : stage;
    }
}
