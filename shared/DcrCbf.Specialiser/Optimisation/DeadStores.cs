using DcrCbf.Specialiser.Analysis;
using DcrCbf.Specialiser.Ir;

namespace DcrCbf.Specialiser.Optimisation;

/// <summary>
/// Drops stores to a slot that nothing loads, or that is stored again first. After a call, a return or anything that
/// may throw, any slot may be loaded, so a handler finds the state that the plain code would have left.
/// </summary>
internal sealed class DeadStores
{
    private readonly Numbering<Slot> slots;
    private readonly BitSet all;

    private DeadStores(Routine routine)
    {
        slots = new Numbering<Slot>(
            routine
                .Instructions.Select(instruction => instruction.Operation)
                .OfType<StoreSlot>()
                .Select(store => store.Slot)
        );
        all = BitSet.Of(slots.Count, Enumerable.Range(0, slots.Count));
    }

    public static void Run(Routine routine, SlotUsage usage)
    {
        foreach (Block block in routine.Blocks)
        {
            block.Instructions.RemoveAll(instruction =>
                instruction.Operation is StoreSlot store && !usage.IsLoaded(store.Slot)
            );
        }

        new DeadStores(routine).DropOverwritten(routine);
    }

    private void DropOverwritten(Routine routine)
    {
        var flow = new DataFlow(routine.Blocks.Count, slots.Count);
        foreach (Block block in routine.Blocks)
        {
            if (block.Successors.Length == 0)
            {
                flow.Arriving[block.Index].Add(all);
            }

            foreach (Instruction instruction in Enumerable.Reverse(block.Instructions))
            {
                StepBack(flow.Leaving[block.Index], instruction);
                if (instruction.Operation is StoreSlot store)
                {
                    flow.Stopped[block.Index][slots.Of(store.Slot)] = true;
                }
            }
        }

        flow.SolveBackward(routine);
        routine.Blocks.ForEach(block => Sweep(block, flow.Arriving[block.Index]));
    }

    private void Sweep(Block block, BitSet live)
    {
        for (int i = block.Instructions.Count - 1; i >= 0; i--)
        {
            Instruction instruction = block.Instructions[i];
            if (instruction.Operation is StoreSlot store && !live[slots.Of(store.Slot)])
            {
                block.Instructions.RemoveAt(i);
            }

            StepBack(live, instruction);
        }
    }

    private void StepBack(BitSet live, Instruction instruction)
    {
        if (instruction.MayThrow)
        {
            live.Add(all);
        }
        else if (instruction.Slot is { } slot && slots.TryGet(slot, out int number))
        {
            live[number] = instruction.Operation is LoadSlot;
        }
    }
}
