using DcrCbf.Specialiser.Analysis;
using DcrCbf.Specialiser.Ir;

namespace DcrCbf.Specialiser.Optimisation;

/// <summary>
/// Makes a parameter of each slot that only carries a value into one routine, from callers that have it at hand.
/// </summary>
internal static class ArgumentPromotion
{
    /// <summary>Well below what a method may have on nanoCLR.</summary>
    private const int MostParameters = 100;

    public static void Run(List<Routine> routines, SlotUsage usage)
    {
        HashSet<Routine?> handlers = [.. routines.Select(routine => routine.Handler)];
        foreach (Routine callee in routines.Where(routine => !routine.IsEntry && !handlers.Contains(routine)))
        {
            List<Routine> callers = routines.FindAll(routine =>
                routine.Instructions.Any(instruction => Calls(instruction, callee))
            );
            List<Slot> slots = Inputs(callee, usage);
            callers.ForEach(caller => KeepThoseAtHand(slots, caller, callee));
            slots = [.. slots.Take(MostParameters - callee.Parameters.Count)];
            callers.ForEach(caller => PassAlong(slots, caller, callee));
            Receive(slots, callee);
        }
    }

    private static bool Calls(Instruction instruction, Routine callee) =>
        instruction.Operation is CallFunction call && call.Callee == callee;

    private static List<Slot> Inputs(Routine callee, SlotUsage usage)
    {
        IEnumerable<Slot> loaded = callee
            .Instructions.Select(instruction => instruction.Operation)
            .OfType<LoadSlot>()
            .Select(load => load.Slot);
        return
        [
            .. loaded
                .Distinct()
                .Where(slot => usage.IsLoadedOnlyBy(slot, callee) && !usage.WrittenBy(callee).Contains(slot)),
        ];
    }

    private static void KeepThoseAtHand(List<Slot> slots, Routine caller, Routine callee)
    {
        var availability = new SlotAvailability(caller, slots);
        foreach ((Instruction instruction, Func<Slot, bool> isAvailable) in caller.Blocks.SelectMany(availability.Walk))
        {
            if (Calls(instruction, callee))
            {
                slots.RemoveAll(slot => !isAvailable(slot));
            }
        }
    }

    private static void PassAlong(List<Slot> slots, Routine caller, Routine callee)
    {
        foreach (Block block in caller.Blocks)
        {
            block.Instructions =
            [
                .. block.Instructions.SelectMany(instruction =>
                    Calls(instruction, callee) ? WithLoads(instruction) : [instruction]
                ),
            ];
        }

        Instruction[] WithLoads(Instruction call)
        {
            List<Instruction> loads = slots.ConvertAll(slot => new Instruction(
                new LoadSlot(slot),
                new Variable(slot.Type),
                [],
                call.Origin
            ));
            return [.. loads, call with { Operands = [.. call.Operands, .. loads.Select(load => load.Target!)] }];
        }
    }

    private static void Receive(List<Slot> slots, Routine callee)
    {
        Dictionary<Slot, Variable> parameters = slots.ToDictionary(slot => slot, slot => new Variable(slot.Type));
        callee.Parameters.AddRange(slots.Select(slot => parameters[slot]));
        foreach (Block block in callee.Blocks)
        {
            block.Instructions = block.Instructions.ConvertAll(instruction =>
                instruction.Operation is LoadSlot load && parameters.TryGetValue(load.Slot, out Variable? parameter)
                    ? Instruction.Copy(instruction.Target!, parameter, instruction.Origin)
                    : instruction
            );
        }
    }
}
