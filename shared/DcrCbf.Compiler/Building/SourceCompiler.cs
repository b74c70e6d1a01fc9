using DcrCbf.IO;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.Emit;

namespace DcrCbf.Compiler.Building;

/// <summary>Compiles firmware source with Roslyn, for whichever runtime the references belong to.</summary>
public static class SourceCompiler
{
    /// <summary>The firmware's language version.</summary>
    public static readonly CSharpParseOptions Language = new(LanguageVersion.CSharp10);

    public static byte[] Compile(
        string name,
        IEnumerable<KeyValuePair<string, string>> sources,
        IEnumerable<string> references,
        bool executable,
        params string[] symbols
    )
    {
        var compilation = CSharpCompilation.Create(
            name,
            sources.Select(source =>
                CSharpSyntaxTree.ParseText(source.Value, Language.WithPreprocessorSymbols(symbols), source.Key)
            ),
            references.Select(path => MetadataReference.CreateFromFile(path)),
            new CSharpCompilationOptions(
                executable ? OutputKind.ConsoleApplication : OutputKind.DynamicallyLinkedLibrary,
                optimizationLevel: OptimizationLevel.Release,
                allowUnsafe: true,
                deterministic: true
            )
        );
        using var image = new MemoryStream();
        EmitResult result = compilation.Emit(image);
        return result.Success
            ? image.ToArray()
            : throw InputError.Of(
                $"{name} does not compile: {string.Join(" ", result.Diagnostics.Where(found => found.Severity == DiagnosticSeverity.Error).Take(5))}"
            );
    }
}
