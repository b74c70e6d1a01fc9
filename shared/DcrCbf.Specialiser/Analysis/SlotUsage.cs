using DcrCbf.Specialiser.Ir;

namespace DcrCbf.Specialiser.Analysis;

/// <summary>Which routines load and store each slot.</summary>
internal sealed class SlotUsage
{
    private readonly Dictionary<Routine, HashSet<Slot>> written = [];
    private readonly Dictionary<Slot, HashSet<Routine>> loaders = [];

    /// <param name="routines">Each before the ones that it calls.</param>
    public SlotUsage(IEnumerable<Routine> routines)
    {
        foreach (Routine routine in routines.Reverse())
        {
            written[routine] = routine.Handler is null ? [] : [.. written[routine.Handler]];
            foreach (Instruction instruction in routine.Instructions)
            {
                Note(routine, instruction.Operation);
            }
        }
    }

    /// <summary>The slots that a call of a routine may store.</summary>
    public IReadOnlySet<Slot> WrittenBy(Routine routine) => written[routine];

    public bool IsLoaded(Slot slot) => loaders.ContainsKey(slot);

    public bool IsLoadedOnlyBy(Slot slot, Routine routine) =>
        loaders[slot].Count == 1 && loaders[slot].Contains(routine);

    private void Note(Routine routine, Operation operation)
    {
        switch (operation)
        {
            case LoadSlot load:
                loaders.TryAdd(load.Slot, []);
                loaders[load.Slot].Add(routine);
                break;
            case StoreSlot store:
                written[routine].Add(store.Slot);
                break;
            case CallFunction call:
                written[routine].UnionWith(written[call.Callee]);
                break;
        }
    }
}
