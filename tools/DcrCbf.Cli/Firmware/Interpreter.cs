namespace DcrCbf.Cli.Firmware;

/// <summary>Runs assemblies on the real nanoCLR: the official tool, or the Linux host runner.</summary>
internal sealed class Interpreter
{
    private readonly ExternalTool tool = ExternalTool.NanoClr();
    private readonly string[] verb;

    /// <remarks>The host runner takes nothing but .pe files, and says so.</remarks>
    public Interpreter() =>
        verb = tool.Run(["--help"]).Output.Contains("expected a .pe file", StringComparison.Ordinal) ? [] : ["run"];

    /// <summary>Returns all that was printed. The interpreter's exit code says nothing, so the program must print this at its end.</summary>
    /// <param name="wrapper">A tool that runs the interpreter, and its options.</param>
    public string Run(
        IEnumerable<NanoAssembly> assemblies,
        string lastWords,
        (ExternalTool Tool, string[] Options)? wrapper = null
    )
    {
        string[] arguments = [.. verb, "--assemblies", .. assemblies.Select(assembly => assembly.Pe)];
        string output = (
            wrapper is var (outer, options)
                ? outer.Run([.. options, .. tool.Command, .. arguments])
                : tool.Run(arguments)
        ).Output;
        return output.Contains(lastWords, StringComparison.Ordinal)
            ? output
            : throw tool.Failure("nanoCLR did not run the program to its end", output);
    }
}
