namespace DcrCbf.Specialiser.Ir;

/// <summary>
/// The intermediate form of a specialised program, which knows nothing of the language that it is printed in.
/// </summary>
public sealed class SpecialisedProgram(IReadOnlyList<Routine> entries, IReadOnlyList<Slot> supplied)
{
    public IReadOnlyList<Routine> Entries { get; } = entries;

    /// <summary>The objects from outside, which the program is given when it starts.</summary>
    public IReadOnlyList<Slot> Supplied { get; } = supplied;

    /// <summary>Those that the entries reach, each before the ones that it calls.</summary>
    public List<Routine> Routines()
    {
        Dictionary<Routine, Routine[]> callees = [];
        return Graph.ReversePostorder(Entries.Reverse(), routine =>
            callees.TryGetValue(routine, out Routine[]? known) ? known : Remember(routine)
        );

        Routine[] Remember(Routine routine)
        {
            callees[routine] = Callees(routine);
            return callees[routine];
        }
    }

    /// <summary>Those that the routines use.</summary>
    public Slot[] Slots() =>
        [.. Routines().SelectMany(Operations).OfType<SlotAccess>().Select(access => access.Slot).Distinct()];

    /// <summary>The routines that one calls, and its handler.</summary>
    public static Routine[] Callees(Routine routine)
    {
        IEnumerable<Routine?> called = Operations(routine).OfType<CallFunction>().Select(call => call.Callee);
        return [.. called.Append(routine.Handler).OfType<Routine>().Distinct()];
    }

    /// <summary>Nested ones too.</summary>
    public static IEnumerable<Operation> Operations(Routine routine) =>
        routine.Blocks.SelectMany(block =>
            block.Instructions.SelectMany(Operations).Concat(Operations(block.Ending.Operands))
        );

    public static IEnumerable<Operation> Operations(Instruction instruction) =>
        Operations(instruction.Operands).Append(instruction.Operation);

    private static IEnumerable<Operation> Operations(Operand[] operands) =>
        operands.OfType<Nested>().SelectMany(nested => Operations(nested.Instruction));
}
