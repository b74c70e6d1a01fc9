using DcrCbf.Tests.Support;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace DcrCbf.Tests.Architecture;

/// <param name="Folder">Written as the namespace that it stands for.</param>
internal sealed record DeclaredType(string FullName, string Namespace, string Folder);

/// <summary>That one folder uses something that another declares.</summary>
internal sealed record FolderUse(string From, string To, string FromProject, string ToProject, string Example);

/// <summary>
/// Which folder declares and uses what. It reads sources, because compiled code knows no folders and has its constants
/// written in. A path reads "group/project/folder/…/file".
/// </summary>
internal sealed class Codebase
{
    private const string ImplicitUsings = """
        global using System;
        global using System.Collections.Generic;
        global using System.IO;
        global using System.Linq;
        global using System.Threading;
        global using System.Threading.Tasks;
        """;

    private static readonly MetadataReference[] Libraries =
    [
        .. from path in ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")).Split(Path.PathSeparator)
        where !Path.GetFileName(path).StartsWith("DcrCbf", StringComparison.OrdinalIgnoreCase)
        select MetadataReference.CreateFromFile(path),
    ];

    private Codebase(SyntaxTree[] files)
    {
        var compilation = CSharpCompilation.Create(
            "Everything",
            [.. files, CSharpSyntaxTree.ParseText(ImplicitUsings)],
            Libraries
        );
        SemanticModel[] models = [.. files.Select(file => compilation.GetSemanticModel(file))];
        Projects = [.. files.Select(ProjectOf).Distinct()];
        Types = [.. models.SelectMany(TypesIn)];
        Uses = [.. models.SelectMany(UsesIn).Where(use => use.From != use.To).DistinctBy(use => (use.From, use.To))];
    }

    public string[] Projects { get; }

    /// <summary>Those that are not nested.</summary>
    public DeclaredType[] Types { get; }

    public FolderUse[] Uses { get; }

    public static Codebase Parse(IEnumerable<(string Path, string Text)> sources) =>
        new([.. sources.Select(source => CSharpSyntaxTree.ParseText(source.Text, path: source.Path))]);

    /// <summary>The C# under these folders of the repository.</summary>
    public static Codebase Read(string[] folders) =>
        Parse(
            folders.SelectMany(folder => Files(folder, "*.cs")).Select(path => (InRepo(path), File.ReadAllText(path)))
        );

    /// <summary>Leaves out what builds write.</summary>
    public static IEnumerable<string> Files(string folder, string pattern) =>
        Directory
            .GetFiles(Repo.File(folder), pattern, SearchOption.AllDirectories)
            .Where(path => !InRepo(path).Split('/').Any(part => part is "bin" or "obj" or "packages"));

    private static string InRepo(string path) => Path.GetRelativePath(Repo.Root, path).Replace('\\', '/');

    private static string ProjectOf(SyntaxTree file) => file.FilePath.Split('/')[1];

    private static string FolderOf(SyntaxTree file) => string.Join('.', file.FilePath.Split('/')[1..^1]);

    private static IEnumerable<DeclaredType> TypesIn(SemanticModel model) =>
        from node in model.SyntaxTree.GetRoot().DescendantNodes(node => node is not TypeDeclarationSyntax)
        where node is BaseTypeDeclarationSyntax or DelegateDeclarationSyntax
        let type = model.GetDeclaredSymbol(node)
        select new DeclaredType(type.ToString(), type.ContainingNamespace.ToString(), FolderOf(model.SyntaxTree));

    private static IEnumerable<FolderUse> UsesIn(SemanticModel model)
    {
        SyntaxTree user = model.SyntaxTree;
        return from name in user.GetRoot().DescendantNodes().OfType<SimpleNameSyntax>()
            let symbol = model.GetSymbolInfo(name).Symbol
            where symbol is not (null or INamespaceSymbol) && !IsAnonymous(symbol)
            from owner in symbol.DeclaringSyntaxReferences.Select(declaration => declaration.SyntaxTree)
            select new FolderUse(
                FolderOf(user),
                FolderOf(owner),
                ProjectOf(user),
                ProjectOf(owner),
                Example: $"{name} in {user.FilePath}"
            );
    }

    /// <summary>Equal tuples and anonymous objects share a type, which belongs to no folder.</summary>
    private static bool IsAnonymous(ISymbol symbol) =>
        (symbol as ITypeSymbol ?? symbol.ContainingType) is { IsAnonymousType: true } or { IsTupleType: true };
}
