namespace DcrCbf.Cli.Firmware;

/// <summary>A tool that runs the interpreter, and its options.</summary>
internal sealed record Wrapper(ExternalTool Tool, string[] Options);

/// <summary>Runs assemblies on the real nanoCLR: the official tool, or the Linux host runner.</summary>
internal sealed class Interpreter
{
    private readonly ExternalTool tool = ExternalTool.NanoClr();
    private readonly string[] verb;

    public Interpreter()
    {
        // The host runner takes nothing but .pe files, and says so.
        bool isHostRunner = tool.Run(["--help"]).Output.Contains("expected a .pe file", StringComparison.Ordinal);
        verb = isHostRunner ? [] : ["run"];
    }

    /// <summary>
    /// Returns all that was printed. The interpreter's exit code says nothing, so the program must print its last
    /// words.
    /// </summary>
    public string Run(IEnumerable<NanoAssembly> assemblies, string lastWords, Wrapper? wrapper = null)
    {
        string[] arguments = [.. verb, "--assemblies", .. assemblies.Select(assembly => assembly.Pe)];
        (_, string output) = wrapper is null
            ? tool.Run(arguments)
            : wrapper.Tool.Run([.. wrapper.Options, .. tool.Command, .. arguments]);
        return output.Contains(lastWords, StringComparison.Ordinal)
            ? output
            : throw tool.Failure("nanoCLR did not run the program to its end", output);
    }
}
