using DcrCbf.Specialiser.Ir;
using static DcrCbf.Specialiser.Printing.CSharpText;
using static DcrCbf.Specialiser.Printing.Layout;

namespace DcrCbf.Specialiser.Printing;

/// <param name="StaticState">Faster on nanoCLR, but then only the newest instance of the class may be used.</param>
/// <param name="EntryModifiers">What precedes each entry's signature.</param>
/// <param name="Probe">The static method that a probe calls with its stage.</param>
public sealed record CSharpOptions(bool StaticState = false, string EntryModifiers = "public", string? Probe = null);

/// <summary>
/// Prints a program as the members of an unsafe C# class. The class must call <c>Initialise</c> with the objects from
/// outside before any entry.
/// </summary>
public sealed class CSharpPrinter
{
    internal const string FailureField = "Failure";
    internal const string TruncateMethod = "Truncate";

    /// <summary>nanoCLR allows a class 255.</summary>
    private const int MostFields = 250;

    private readonly SpecialisedProgram program;
    private readonly CSharpOptions options;
    private readonly List<Routine> routines;
    private readonly Slot[] slots;
    private readonly Dictionary<object, string> names = [];

    private CSharpPrinter(SpecialisedProgram program, CSharpOptions options)
    {
        this.program = program;
        this.options = options;
        routines = program.Routines();
        slots = program.Slots();
        foreach ((int i, Slot slot) in slots.Index())
        {
            names[slot] = options.StaticState ? $"State{i / MostFields}.{FieldName(i)}" : FieldName(i);
        }

        foreach ((int i, Routine routine) in routines.Index())
        {
            names[routine] = routine.IsEntry ? routine.Name : $"{Identifier(routine.Name)}_{i}";
        }
    }

    private string PrivateModifiers => options.StaticState ? "private static" : "private";

    public static string Members(SpecialisedProgram program, CSharpOptions options)
    {
        var printer = new CSharpPrinter(program, options);
        string[] methods = [.. printer.routines.SelectMany(routine => printer.Method(routine).Prepend(""))];
        IEnumerable<string> lines =
        [
            .. printer.Fields(),
            .. Helpers(methods),
            "",
            .. printer.Initialiser(),
            .. methods,
        ];
        return string.Concat(lines.Select(line => line.Length == 0 ? "\n" : $"    {line}\n"));
    }

    private static IEnumerable<string> Helpers(string[] methods)
    {
        if (methods.Any(line => line.Contains($"throw {FailureField};", StringComparison.Ordinal)))
        {
            yield return $"private static readonly System.Exception {FailureField} = new System.InvalidOperationException(\"An index, a divisor or a reference is invalid.\");";
        }

        if (methods.Any(line => line.Contains($"{TruncateMethod}(", StringComparison.Ordinal)))
        {
            yield return $"private static int {TruncateMethod}(float value) => (int)value;";
        }
    }

    private string FieldName(int index) => $"{Identifier(slots[index].Name)}_{index}";

    private IEnumerable<string> Fields()
    {
        IEnumerable<string> declarations = slots.Select((slot, i) => $"{NameOf(slot.Type)} {FieldName(i)};");
        if (!options.StaticState)
        {
            return slots.Length <= MostFields
                ? declarations.Select(declaration => $"private {declaration}")
                : throw new SpecialiserException(
                    new Origin(routines[0].Source, null),
                    $"keeps {slots.Length} values between calls, and may keep {MostFields}"
                );
        }

        return declarations
            .Select(declaration => $"public static {declaration}")
            .Chunk(MostFields)
            .SelectMany((some, i) => Braced($"private static class State{i}", some));
    }

    /// <summary>A static field may hold what an earlier instance left, so even a zero is written there.</summary>
    private IEnumerable<string> Initialiser()
    {
        string parameters = string.Join(", ", program.Supplied.Select(slot => $"{NameOf(slot.Type)} {slot.Name}"));
        IEnumerable<string> assignments = slots.Select(slot =>
            $"{names[slot]} = {(slot.Initial is { } initial ? CSharpText.Initialiser(initial) : slot.Name)};"
        );
        return Braced($"{PrivateModifiers} void Initialise({parameters})", Braced("unchecked", assignments));
    }

    private IEnumerable<string> Method(Routine routine) =>
        new CSharpRoutine(routine, item => names[item], options.Probe).Lines(
            routine.IsEntry ? options.EntryModifiers : PrivateModifiers
        );
}
