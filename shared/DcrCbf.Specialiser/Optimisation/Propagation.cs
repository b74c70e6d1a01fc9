using DcrCbf.Specialiser.Analysis;
using DcrCbf.Specialiser.Ir;

namespace DcrCbf.Specialiser.Optimisation;

/// <summary>
/// Carries constants and copies forward, and folds what they decide. An edge on which the next branch is decided
/// already is led past it, which makes an inlined method that returns a flag or a fault code cost nothing.
/// </summary>
internal sealed class Propagation
{
    /// <summary>A shortcut repeats the instructions that it passes: at most this many, besides copies.</summary>
    private const int MostRepeated = 2;

    private const int MostBlocksPassed = 8;

    private readonly Liveness liveness;
    private readonly KnownValues?[] arriving;
    private readonly List<(Block From, int Target, Block Shortcut)> shortcuts = [];
    private bool decidedBranch;

    private Propagation(Routine routine)
    {
        liveness = new Liveness(routine);
        arriving = new KnownValues?[routine.Blocks.Count];
        arriving[0] = new KnownValues([]);
    }

    /// <summary>True if it changed where any block leads.</summary>
    public static bool Run(Routine routine)
    {
        var propagation = new Propagation(routine);
        routine.Blocks.ForEach(propagation.Visit);

        // Only now, so that the pass sees the graph that it started with.
        foreach ((Block from, int target, Block shortcut) in propagation.shortcuts)
        {
            Block[] targets = [.. from.Successors];
            targets[target] = shortcut;
            from.Ending = from.Ending with { Targets = targets };
        }

        BlockTidying.Run(routine);
        return propagation.decidedBranch || propagation.shortcuts.Count > 0;
    }

    /// <summary>At a loop's header, only what no turn can change is known.</summary>
    private static KnownValues DespiteLoop(Block block, KnownValues known)
    {
        Block[] turnEnds = [.. block.Predecessors.Where(predecessor => predecessor.Index >= block.Index)];
        if (turnEnds.Length == 0)
        {
            return known;
        }

        HashSet<Block> body = Graph.LoopBody(block, turnEnds, inner => inner.Predecessors);
        if (body.Any(inner => inner.Index == 0))
        {
            // The loop has another way in.
            return new KnownValues([]);
        }

        HashSet<Operand?> assigned =
        [
            .. body.SelectMany(inner => inner.Instructions).Select(instruction => instruction.Target),
        ];
        return known.Where((variable, value) => !assigned.Contains(variable) && !assigned.Contains(value));
    }

    /// <summary>A block that does what the blocks from this one on do, up to the last branch that is decided.</summary>
    private static Block? Shortcut(Block start, KnownValues known)
    {
        List<Instruction> passed = [];
        Block? shortcut = null;
        Block? block = start;
        int repeated = 0;
        for (int blocks = 0; block is not null && blocks < MostBlocksPassed; blocks++)
        {
            repeated += block.Instructions.Count(instruction => !instruction.IsCopy);
            if (repeated > MostRepeated || block.Instructions.Exists(instruction => instruction.IsCall))
            {
                break;
            }

            passed.AddRange(block.Instructions.Select(known.Apply).OfType<Instruction>());
            Block? next = known.Decide(block.Ending);
            if (next is not null && block.Ending.Kind == EndingKind.Branch)
            {
                shortcut = new Block { Instructions = [.. passed], Ending = Ending.Jump(next) };
            }

            block = next;
        }

        return shortcut;
    }

    private void Visit(Block block)
    {
        // Nothing arrives at a block that is not reached, or only from later ones.
        KnownValues known = DespiteLoop(block, arriving[block.Index] ?? new KnownValues([]));
        bool isReached = arriving[block.Index] is not null || block.Predecessors.Any(from => from.Index >= block.Index);
        if (!isReached)
        {
            return;
        }

        block.Instructions = [.. block.Instructions.Select(known.Apply).OfType<Instruction>()];
        block.Ending = block.Ending with { Operands = known.Resolve(block.Ending.Operands) };
        if (block.Ending.Kind == EndingKind.Branch && known.Decide(block.Ending) is { } only)
        {
            block.Ending = Ending.Jump(only);
            decidedBranch = true;
        }

        for (int target = 0; target < block.Successors.Length; target++)
        {
            Leave(block, target, known.Toward(block.Ending, target));
        }
    }

    private void Leave(Block block, int target, KnownValues known)
    {
        Block next = block.Successors[target];
        KnownValues useful = known.Where((variable, _) => liveness.IsLiveAtStart(next, variable));
        arriving[next.Index] = arriving[next.Index]?.SharedWith(useful) ?? useful;
        if (next.Predecessors.Count > 1 && Shortcut(next, known) is { } shortcut)
        {
            shortcuts.Add((block, target, shortcut));
        }
    }
}
