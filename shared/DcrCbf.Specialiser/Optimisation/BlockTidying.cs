using DcrCbf.Specialiser.Ir;

namespace DcrCbf.Specialiser.Optimisation;

/// <summary>Drops blocks that do nothing or are never reached, and joins those that always follow each other.</summary>
internal static class BlockTidying
{
    public static void Run(Routine routine)
    {
        routine.Reorder();
        foreach (Block block in Enumerable.Reverse(routine.Blocks))
        {
            Block[] targets = [.. block.Successors.Select(PastEmptyBlock)];
            bool pointless =
                targets is [var first, var second]
                && first == second
                && !block.Ending.Operands.Any(operand => operand is Nested);
            block.Ending = pointless ? Ending.Jump(targets[0]) : block.Ending with { Targets = targets };
        }

        routine.Reorder();
        foreach (Block block in routine.Blocks)
        {
            while (block.Ending is { Kind: EndingKind.Jump, Targets: [{ Predecessors.Count: 1, Index: > 0 } next] })
            {
                block.Instructions.AddRange(next.Instructions);
                block.Ending = next.Ending;
                next.Ending = Ending.Throw;
            }
        }

        routine.Reorder();
    }

    /// <summary>One step is enough, because later blocks are tidied first.</summary>
    private static Block PastEmptyBlock(Block block) =>
        block is { Instructions.Count: 0, Ending.Kind: EndingKind.Jump } ? block.Successors[0] : block;
}
