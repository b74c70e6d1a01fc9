using DcrCbf.Specialiser.Analysis;
using DcrCbf.Specialiser.Ir;

namespace DcrCbf.Specialiser.Optimisation;

/// <summary>The order of the passes. None of them regroups a computation or changes what the outside sees.</summary>
internal static class Optimiser
{
    /// <summary>Each round uncovers work for the next. Stopping early only leaves the code slower.</summary>
    private const int MostRounds = 8;

    public static void Run(SpecialisedProgram program)
    {
        program.Routines().ForEach(BlockTidying.Run);
        Simplify(program);
        Simplify(program);
        List<Routine> routines = program.Routines();
        ArgumentPromotion.Run(routines, new SlotUsage(routines));
        routines.ForEach(SlotForwarding.LoadEarly);
        Simplify(program);
    }

    private static void Simplify(SpecialisedProgram program)
    {
        EachRoutine(program, SlotForwarding.Run);
        program.Routines().ForEach(Fold);
        EachRoutine(program, DeadStores.Run);
        program.Routines().ForEach(DeadCode.Run);
        EachRoutine(program, DeadStores.Run);
        program.Routines().ForEach(Fold);
    }

    private static void Fold(Routine routine)
    {
        bool changed = true;
        for (int round = 0; changed && round < MostRounds; round++)
        {
            DeadCode.Run(routine);
            changed = Propagation.Run(routine);
        }

        DeadCode.Run(routine);
        BlockTidying.Run(routine);
    }

    private static void EachRoutine(SpecialisedProgram program, Action<Routine, SlotUsage> pass)
    {
        List<Routine> routines = program.Routines();
        var usage = new SlotUsage(routines);
        routines.ForEach(routine => pass(routine, usage));
    }
}
