using System.Reflection;
using DcrCbf.Specialiser.Ir;
using static DcrCbf.Specialiser.Printing.CText;

namespace DcrCbf.Specialiser.Printing;

/// <summary>What a program's slots, routines and types, and all that is outside it, are called in C.</summary>
internal sealed class CNames
{
    private readonly string prefix;
    private readonly HashSet<Type> outside;
    private readonly Dictionary<object, string> members = [];

    public CNames(SpecialisedProgram program, string prefix)
    {
        this.prefix = prefix;
        outside = [.. program.Supplied.Select(slot => slot.Type).Where(type => !type.IsArray)];
        foreach ((int i, Slot slot) in program.Slots().Index())
        {
            members[slot] = $"{SnakeCase(slot.Name)}_{i}";
        }

        foreach ((int i, Routine routine) in program.Routines().Index())
        {
            members[routine] = routine.IsEntry ? $"entry_{SnakeCase(routine.Name)}" : $"{SnakeCase(routine.Name)}_{i}";
        }
    }

    /// <summary>An object from outside is only a set of functions, so C holds no reference to it.</summary>
    public bool IsHeld(Type type) => !outside.Contains(type);

    public string Of(Slot slot) => members[slot];

    public string Of(Routine routine) => members[routine];

    public string Of(MethodInfo outsideMethod) =>
        $"{StructOf(outsideMethod.DeclaringType!)}_{SnakeCase(outsideMethod.Name)}";

    public string StructOf(Type type) => $"{prefix}_{SnakeCase(type.Name)}";

    /// <summary>Of a variable or a result.</summary>
    public string TypeOf(Type type) =>
        type switch
        {
            _ when type == typeof(void) => "void",
            { IsArray: true } => SpanOf(type),
            { IsValueType: true } => StorageOf(type),
            _ => $"{StructOf(type)} *",
        };
}
