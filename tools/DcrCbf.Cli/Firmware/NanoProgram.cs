using SourceFile = System.Collections.Generic.KeyValuePair<string, string>;

namespace DcrCbf.Cli.Firmware;

/// <summary>Builds small programs around firmware sources, and runs them on nanoCLR.</summary>
internal sealed class NanoProgram : IDisposable
{
    /// <summary>The name of each program's assembly begins with this.</summary>
    public const string Name = "Program";

    private const string LastWords = "End of program";

    private readonly Interpreter interpreter = new();
    private readonly NanoAssembly[] core = NanoPackages.Resolve(NanoPackages.Core);
    private readonly NanoBuilder builder = new();
    private int programs;

    /// <summary>The lines that a harness printed as its results.</summary>
    public static string[] Results(string output) =>
        [.. output.Split('\n').Where(line => line.StartsWith('>')).Select(line => line[1..].Trim())];

    public NanoAssembly BuildLibrary(string name, string source) =>
        builder.Build(name, [new($"{name}.cs", source)], core, executable: false);

    /// <param name="main">The statements of <c>Main</c>.</param>
    public NanoAssembly Build(IEnumerable<SourceFile> sources, string main, NanoAssembly[] libraries)
    {
        string text = $$"""
            namespace DcrCbf.Generated;

            static class Program
            {
                static void Main()
                {
                    {{main}}
                    System.Console.WriteLine("{{LastWords}}");
                }
            }
            """;
        string name = $"{Name}{Interlocked.Increment(ref programs)}";
        return builder.Build(name, [.. sources, new("Program.cs", text)], [.. core, .. libraries], executable: true);
    }

    /// <summary>Returns all that was printed.</summary>
    public string Run(NanoAssembly program, NanoAssembly[] libraries, Wrapper? wrapper = null) =>
        interpreter.Run([.. core, .. libraries, program], LastWords, wrapper);

    public string Run(
        IEnumerable<SourceFile> sources,
        string main,
        NanoAssembly[] libraries,
        Wrapper? wrapper = null
    ) => Run(Build(sources, main, libraries), libraries, wrapper);

    public void Dispose() => builder.Dispose();
}
