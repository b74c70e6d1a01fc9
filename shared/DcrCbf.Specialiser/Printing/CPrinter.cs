using System.Reflection;
using DcrCbf.Specialiser.Ir;
using static DcrCbf.Specialiser.Printing.CText;
using static DcrCbf.Specialiser.Printing.Layout;

namespace DcrCbf.Specialiser.Printing;

/// <summary>Prints a program as free-standing C99, all of it static, for a file that goes on to offer it.</summary>
/// <remarks>
/// That file calls <c>initialise</c>, with the arrays from outside, before any <c>entry_name</c>. An array is a span,
/// such as <c>(float_span){ at, length }</c>. After an entry, <c>state.failed</c> tells whether the plain code would
/// have thrown. It declares what is outside: a method <c>IBoard.ReleaseBrakes</c> as the function
/// <c>prefix_board_release_brakes</c>, which cannot fail, and a class <c>CanFrame</c> as <c>prefix_can_frame</c>.
/// </remarks>
public sealed class CPrinter
{
    private readonly SpecialisedProgram program;
    private readonly CNames names;
    private readonly Slot[] slots;
    private readonly Dictionary<Routine, CRoutine> functions = [];
    private readonly List<Routine> calleesFirst;

    private CPrinter(SpecialisedProgram program, string prefix)
    {
        this.program = program;
        names = new CNames(program, prefix);
        calleesFirst = [.. Enumerable.Reverse(program.Routines())];
        HashSet<Routine> failing = [];
        foreach (Routine routine in calleesFirst)
        {
            functions[routine] = new CRoutine(routine, names, failing);
            if (functions[routine].MayReturnFailed)
            {
                failing.Add(routine);
            }
        }

        // The numbers come first, where the short offsets of small processors reach them.
        slots = [.. program.Slots().Where(slot => names.IsHeld(slot.Type)).OrderBy(slot => slot.IsReference)];
    }

    /// <param name="program">Specialised for <see cref="Language.C"/>.</param>
    /// <param name="prefix">Begins the names of what is outside.</param>
    public static string Print(SpecialisedProgram program, string prefix)
    {
        var printer = new CPrinter(program, prefix);
        IEnumerable<IEnumerable<string>> parts =
        [
            printer.Spans(),
            Braced("static struct", printer.slots.Select(printer.Member).Append("int32_t failed;"), " state;"),
            printer.Initialiser(),
            .. printer.Reached().Select(routine => printer.functions[routine].Lines()),
        ];
        string code = string.Join("\n\n", parts.Select(part => string.Join('\n', part)));
        return $"{CPrelude.Demands}\n\n{string.Join('\n', CPrelude.HelpersFor(code))}\n\n{code}\n";
    }

    /// <summary>For a finite value.</summary>
    public static string Literal(float value) => CText.Literal(Constant.Of(value));

    /// <summary>Calls to the outside cannot fail here, which leaves some handlers without a use.</summary>
    private IEnumerable<Routine> Reached()
    {
        Routine[] Callees(Routine routine) =>
            [.. SpecialisedProgram.Callees(routine).Where(one => one != routine.Handler || functions[routine].MayFail)];
        return calleesFirst.Intersect(Graph.ReversePostorder(program.Entries, Callees));
    }

    private IEnumerable<string> Spans() =>
        slots
            .Concat(program.Supplied)
            .Select(slot => slot.Type)
            .Concat(program.Entries.SelectMany(entry => entry.Parameters).Select(parameter => parameter.Type))
            .Where(type => type.IsArray)
            .Select(type =>
                $"typedef struct {{ {StorageOf(type.GetElementType()!)} *at; int32_t length; }} {SpanOf(type)};"
            )
            .Distinct();

    /// <summary>C has no empty arrays.</summary>
    private string Member(Slot slot) =>
        slot.Initial switch
        {
            null or Constant => $"{names.TypeOf(slot.Type)} {names.Of(slot)};",
            Array array => $"{StorageOf(slot.Type.GetElementType()!)} {names.Of(slot)}[{Math.Max(array.Length, 1)}];",
            _ => $"{names.StructOf(slot.Type)} {names.Of(slot)};",
        };

    /// <summary>The state is cleared through a volatile pointer, which no compiler turns into a call of memset.</summary>
    private IEnumerable<string> Initialiser()
    {
        Slot[] arrays = [.. program.Supplied.Where(slot => slot.Type.IsArray)];
        string parameters = string.Join(", ", arrays.Select(slot => $"{SpanOf(slot.Type)} {slot.Name}"));
        return Braced(
            $"static void initialise({(arrays.Length == 0 ? "void" : parameters)})",
            [
                "volatile unsigned char *bytes = (volatile unsigned char *)&state;",
                "for (uint32_t i = 0; i < sizeof state; i++) bytes[i] = 0;",
                .. arrays.Select(slot =>
                    slots.Contains(slot) ? $"state.{names.Of(slot)} = {slot.Name};" : $"(void){slot.Name};"
                ),
                .. slots.SelectMany(slot =>
                    FirstValues(slot.Initial)
                        .Where(part => part.Value.Bits != 0)
                        .Select(part => $"state.{names.Of(slot)}{part.Path} = {CText.Literal(part.Value)};")
                ),
            ]
        );
    }

    private static IEnumerable<(string Path, Constant Value)> FirstValues(object? initial) =>
        initial switch
        {
            null => [],
            Constant constant => [("", constant)],
            Array array => array.Cast<object>().Select((element, i) => ($"[{i}]", Constant.OfBoxed(element))),
            _ => initial
                .GetType()
                .GetFields(BindingFlags.Instance | BindingFlags.Public)
                .Select(field => ($".{SnakeCase(field.Name)}", Constant.OfBoxed(field.GetValue(initial)!))),
        };
}
