using DcrCbf.Specialiser.Analysis;
using DcrCbf.Specialiser.Ir;

namespace DcrCbf.Specialiser.Optimisation;

/// <summary>
/// Keeps a copy of each slot in a variable, and reads that in place of the slot wherever it is sure to be there. A slot
/// that is always written before it is read is then never loaded, so its stores die and only the variable is left.
/// </summary>
internal sealed class SlotForwarding
{
    /// <summary>A slot that is still loaded in this many places is loaded once, at the start.</summary>
    private const int ManyLoads = 4;

    private readonly SlotUsage usage;
    private readonly Dictionary<Slot, Variable> copies;

    private SlotForwarding(Routine routine, SlotUsage usage)
    {
        this.usage = usage;
        copies = Loads(routine)
            .Select(load => load.Slot!)
            .Distinct()
            .ToDictionary(slot => slot, slot => new Variable(slot.Type));
    }

    public static void Run(Routine routine, SlotUsage usage)
    {
        var forwarding = new SlotForwarding(routine, usage);
        var availability = new SlotAvailability(routine, forwarding.copies.Keys);
        foreach (Block block in routine.Blocks)
        {
            block.Instructions =
            [
                .. availability.Walk(block).SelectMany(step => forwarding.Rewrite(step.Instruction, step.IsAvailable)),
            ];
        }
    }

    /// <summary>Makes much-used slots available throughout, for the next run.</summary>
    public static void LoadEarly(Routine routine)
    {
        Instruction[] early =
        [
            .. Loads(routine)
                .GroupBy(load => load.Slot!)
                .Where(loads => loads.Count() >= ManyLoads)
                .Select(loads => loads.First() with { Target = new Variable(loads.Key.Type) }),
        ];
        routine.Blocks[0].Instructions.InsertRange(0, early);
    }

    private static IEnumerable<Instruction> Loads(Routine routine) =>
        routine.Instructions.Where(instruction => instruction.Operation is LoadSlot);

    private Instruction[] Rewrite(Instruction instruction, Func<Slot, bool> isAvailable)
    {
        Origin origin = instruction.Origin;
        switch (instruction.Operation)
        {
            case LoadSlot { Slot: var slot }:
                Instruction read = Instruction.Copy(instruction.Target!, copies[slot], origin);
                return isAvailable(slot) ? [read] : [instruction with { Target = copies[slot] }, read];
            case StoreSlot store when copies.TryGetValue(store.Slot, out Variable? copy):
                return [Instruction.Copy(copy, instruction.Operands[0], origin), instruction];
            case CallFunction call:
                // Calls are the rare paths, so they pay for bringing the copies up to date.
                IEnumerable<Slot> outdated = usage.WrittenBy(call.Callee).Where(isAvailable);
                return
                [
                    instruction,
                    .. outdated.Select(slot => new Instruction(new LoadSlot(slot), copies[slot], [], origin)),
                ];
            default:
                return [instruction];
        }
    }
}
