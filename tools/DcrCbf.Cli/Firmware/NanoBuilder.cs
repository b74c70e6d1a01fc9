using DcrCbf.Compiler.Building;

namespace DcrCbf.Cli.Firmware;

/// <summary>Takes C# through Roslyn and the metadata processor, in a folder of its own.</summary>
internal sealed class NanoBuilder : IDisposable
{
    private readonly ExternalTool processor = ExternalTool.MetadataProcessor();

    public ScratchFolder Folder { get; } = new();

    public NanoAssembly Build(
        string name,
        IEnumerable<KeyValuePair<string, string>> sources,
        IReadOnlyList<NanoAssembly> references,
        bool executable,
        params string[] symbols
    )
    {
        var assembly = new NanoAssembly(name, Folder[name + (executable ? ".exe" : ".dll")]);
        File.WriteAllBytes(
            assembly.Dll,
            SourceCompiler.Compile(name, sources, references.Select(reference => reference.Dll), executable, symbols)
        );
        (int code, string output) = processor.Run([
            .. references.SelectMany(reference => new[] { "-loadHints", reference.Name, reference.Dll }),
            "-parse",
            assembly.Dll,
            "-compile",
            assembly.Pe,
            "false",
        ]);
        return code == 0 && new FileInfo(assembly.Pe) is { Exists: true, Length: > 0 }
            ? assembly
            : throw processor.Failure($"the metadata processor did not take {name}", output);
    }

    public void Dispose() => Folder.Dispose();
}
