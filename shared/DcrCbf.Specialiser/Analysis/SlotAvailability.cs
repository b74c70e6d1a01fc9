using DcrCbf.Specialiser.Ir;

namespace DcrCbf.Specialiser.Analysis;

/// <summary>
/// Where a routine has loaded or stored a slot on every path so far, so that a variable could hold its value.
/// </summary>
internal sealed class SlotAvailability
{
    private readonly Numbering<Slot> slots;

    /// <summary>Its facts are the slots that some path has not touched.</summary>
    private readonly DataFlow untouched;

    public SlotAvailability(Routine routine, IEnumerable<Slot> ofInterest)
    {
        slots = new Numbering<Slot>(ofInterest);
        untouched = new DataFlow(routine.Blocks.Count, slots.Count);
        untouched.Arriving[0].Add(BitSet.Of(slots.Count, Enumerable.Range(0, slots.Count)));
        foreach (Block block in routine.Blocks)
        {
            foreach (Instruction instruction in block.Instructions)
            {
                if (instruction.Slot is { } slot && slots.TryGet(slot, out int number))
                {
                    untouched.Stopped[block.Index][number] = true;
                }
            }
        }

        untouched.SolveForward(routine);
    }

    /// <summary>A block's instructions, each with a test of what is available just before it.</summary>
    public IEnumerable<(Instruction Instruction, Func<Slot, bool> IsAvailable)> Walk(Block block)
    {
        BitSet missing = untouched.Arriving[block.Index].Clone();
        bool IsAvailable(Slot slot) => slots.TryGet(slot, out int number) && !missing[number];
        foreach (Instruction instruction in block.Instructions)
        {
            yield return (instruction, IsAvailable);
            if (instruction.Slot is { } slot && slots.TryGet(slot, out int number))
            {
                missing[number] = false;
            }
        }
    }
}
