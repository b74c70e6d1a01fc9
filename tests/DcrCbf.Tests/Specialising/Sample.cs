using System.Reflection;
using System.Runtime.Loader;
using DcrCbf.Compiler.Building;
using DcrCbf.Specialiser;
using DcrCbf.Specialiser.Ir;
using DcrCbf.Specialiser.Printing;

namespace DcrCbf.Tests.Specialising;

/// <summary>What a sample program may call. It keeps a log, and throws on one value in sixteen.</summary>
public sealed class Outside
{
    public List<int> Log { get; } = [];

    /// <summary>False where it stands for C, in which no call to the outside can fail.</summary>
    public bool Throws { get; init; } = true;

    /// <summary>
    /// All NaNs count as one, because their payloads depend on the order in which the JIT takes operands.
    /// </summary>
    public static int BitsOf(float value) => float.IsNaN(value) ? -1 : BitConverter.SingleToInt32Bits(value);

    public int Exchange(int whole, float real)
    {
        Log.AddRange(whole, BitsOf(real));
        return Throws && (whole & 15) == 11 ? throw new IOException() : Log.Count * 7919;
    }

    public void Scramble(float[] values)
    {
        Log.AddRange(values.Select(BitsOf));
        values[0] = Log.Count;
    }
}

/// <summary>
/// Compiles small programs, and specialises them. Each is a class that takes an <see cref="Outside"/>.
/// </summary>
internal static class Sample
{
    public const string Usings =
        "using System; using System.Runtime.CompilerServices; using DcrCbf.Tests.Specialising;\n";

    public static Assembly Compile(IEnumerable<string> sources)
    {
        string core = typeof(object).Assembly.Location;
        string[] references =
        [
            core,
            Path.Combine(Path.GetDirectoryName(core), "System.Runtime.dll"),
            typeof(Outside).Assembly.Location,
        ];
        var files = sources.Select((source, i) => KeyValuePair.Create($"{i}.cs", Usings + source));
        return new AssemblyLoadContext(null).LoadFromStream(
            new MemoryStream(SourceCompiler.Compile("Samples", files, references, executable: false))
        );
    }

    /// <summary>Its entries are its public methods.</summary>
    public static SpecialisedProgram Specialise(Type plain, Language language = Language.CSharp)
    {
        var standIn = new Outside();
        MethodInfo[] entries = plain.GetMethods(
            BindingFlags.Public | BindingFlags.Instance | BindingFlags.DeclaredOnly
        );
        return new Specialisation(Activator.CreateInstance(plain, standIn), language)
            .Supply("outside", standIn)
            .Run(entries);
    }

    public static string Print(Type plain, bool staticState = false)
    {
        string members = CSharpPrinter.Members(Specialise(plain), new CSharpOptions(staticState));
        return $"public sealed unsafe class {plain.Name} {{ public {plain.Name}(Outside outside) => Initialise(outside);\n{members}}}";
    }

    /// <summary>A class with these members.</summary>
    public static Type Of(string members) =>
        Compile([
                $"public sealed unsafe class Plain {{ readonly Outside outside; public Plain(Outside outside) => this.outside = outside; {members} }}",
            ])
            .GetType("Plain");
}
