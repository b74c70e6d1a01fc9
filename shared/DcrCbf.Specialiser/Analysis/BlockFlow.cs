using DcrCbf.Specialiser.Ir;

namespace DcrCbf.Specialiser.Analysis;

/// <summary>Data flow between the blocks of a routine.</summary>
internal static class BlockFlow
{
    public static void SolveForward(this DataFlow flow, Routine routine) =>
        flow.Solve([.. routine.Blocks.Select(block => block.Index)], index =>
            routine.Blocks[index].Predecessors.Select(block => block.Index)
        );

    /// <summary>Facts arrive at a block's end, and leave at its start.</summary>
    public static void SolveBackward(this DataFlow flow, Routine routine) =>
        flow.Solve([.. routine.Blocks.Select(block => block.Index).Reverse()], index =>
            routine.Blocks[index].Successors.Select(block => block.Index)
        );
}
