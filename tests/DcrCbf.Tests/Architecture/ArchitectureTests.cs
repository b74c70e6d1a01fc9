using System.Reflection;
using System.Runtime.CompilerServices;
using DcrCbf.Cli.Commands;
using DcrCbf.Files;

namespace DcrCbf.Tests.Architecture;

/// <summary>Holds the layout that docs/architecture.md describes.</summary>
public class ArchitectureTests
{
    /// <summary>The folders whose sources must keep the rules.</summary>
    private static readonly string[] Covered = ["firmware", "shared", "tools"];

    /// <summary>A project may use only those before it.</summary>
    private static readonly string[] Layers =
    [
        "DcrCbf.Control",
        "DcrCbf.Node",
        "DcrCbf.Replay",
        "DcrCbf.Esp32",
        "DcrCbf.Native",
        "DcrCbf.Harness",
        "DcrCbf.Files",
        "DcrCbf.IO",
        "DcrCbf.Dynamics",
        "DcrCbf.Robots",
        "DcrCbf.Scenarios",
        "DcrCbf.Physics",
        "DcrCbf.Tuning",
        "DcrCbf.Specialiser",
        "DcrCbf.Compiler",
        "DcrCbf.Simulation",
        "DcrCbf.Verification",
        "DcrCbf.Cli",
    ];

    /// <summary>Who may see an assembly's internals, besides the tests and the benchmarks.</summary>
    private static readonly Dictionary<string, string[]> Friends = new()
    {
        ["DcrCbf.Control"] = ["DcrCbf.Node", "DcrCbf.Compiler", "DcrCbf.Verification"],
        ["DcrCbf.Node"] = ["DcrCbf.Compiler", "DcrCbf.Verification"],
        ["DcrCbf.Files"] = ["DcrCbf.IO"],
        ["DcrCbf.Robots"] = ["DcrCbf.Scenarios", "dcrcbf"],
        ["DcrCbf.Simulation"] = ["DcrCbf.Verification", "dcrcbf"],
    };

    private static readonly Lazy<Codebase> Product = new(() => Codebase.Read(Covered));

    [Fact]
    public void EachFolderIsANamespace() => AssertNone(LayoutRules.MisplacedTypes(Product.Value, ReleasedTypes()));

    [Fact]
    public void FoldersDependOnEachOtherOneWay() => AssertNone(LayoutRules.Cycles(Product.Value));

    [Fact]
    public void ProjectsUseOnlyLowerLayers() => AssertNone(LayoutRules.UpwardUses(Product.Value, Layers));

    [Fact]
    public void OnlyTheListedAssembliesSeeAnothersInternals()
    {
        Assembly[] assemblies = [.. Product.Value.Projects.Select(BuiltAssembly).OfType<Assembly>()];
        Assert.Contains(typeof(CommandLine).Assembly, assemblies);
        AssertNone(assemblies.SelectMany(assembly => FriendMismatches(assembly, Friends)));
    }

    [Fact]
    public void TheRulesSeeTheProductsDependencies() =>
        Assert.Contains(Product.Value.Uses, use =>
            (use.From, use.To) == ("DcrCbf.Simulation.Devices", "DcrCbf.Simulation.Bus")
        );

    [Fact]
    public void ATypeOutsideItsFoldersNamespaceIsFoundUnlessItIsReleased()
    {
        Codebase code = Codebase.Parse([("shared/P/A/Stray.cs", "namespace P; public class Stray;")]);
        Assert.Contains(
            "P.Stray",
            Assert.Single(LayoutRules.MisplacedTypes(code, released: [])),
            StringComparison.Ordinal
        );
        Assert.Empty(LayoutRules.MisplacedTypes(code, released: ["P.Stray"]));
    }

    /// <summary>All share one namespace. A constant leaves no trace in the compiled code that uses it.</summary>
    [Theory]
    [InlineData("A.Constant")]
    [InlineData("1.Extension()")]
    public void ACycleOverThreeFoldersIsFound(string use)
    {
        Codebase code = Codebase.Parse([
            (
                "shared/P/A/A.cs",
                "static class A { public const int Constant = 1; public static B Extension(this int x) => null; }"
            ),
            ("shared/P/B/B.cs", "class B : C;"),
            ("shared/P/C/C.cs", $"class C {{ object value = {use}; }}"),
            ("shared/P/D/D.cs", "class D : C;"),
        ]);
        Assert.Equal(["P.A", "P.B", "P.C"], LayoutRules.Cycles(code).Select(found => found.Split(' ')[0]).Order());
    }

    [Fact]
    public void AUseOfAHigherLayerIsFoundAndSoIsAProjectWithoutALayer()
    {
        Codebase code = Codebase.Parse([("shared/P/A.cs", "class A : B;"), ("shared/Q/B.cs", "class B;")]);
        Assert.Empty(LayoutRules.UpwardUses(code, ["Q", "P"]));
        Assert.StartsWith(
            "P uses Q",
            Assert.Single(LayoutRules.UpwardUses(code, ["P", "Q"])),
            StringComparison.Ordinal
        );
        Assert.Contains("Q has no layer.", LayoutRules.UpwardUses(code, ["P"]));
    }

    [Fact]
    public void AnUnlistedFriendIsFoundAndSoIsOneThatIsGone()
    {
        var listed = new Dictionary<string, string[]> { ["DcrCbf.Files"] = ["Former"] };
        Assert.Equal(
            ["DcrCbf.Files is open to DcrCbf.IO, which is not listed.", "DcrCbf.Files is no longer open to Former."],
            FriendMismatches(typeof(InputException).Assembly, listed)
        );
    }

    private static void AssertNone(IEnumerable<string> breaches)
    {
        string[] found = [.. breaches];
        Assert.True(found.Length == 0, string.Join('\n', found));
    }

    /// <summary>A type's own line in these files is its full name.</summary>
    private static HashSet<string> ReleasedTypes() =>
        [.. Covered.SelectMany(folder => Codebase.Files(folder, "PublicAPI.*.txt")).SelectMany(File.ReadLines)];

    /// <summary>Null for a project that is built only for the board.</summary>
    private static Assembly BuiltAssembly(string project)
    {
        string name = project == "DcrCbf.Cli" ? "dcrcbf" : project;
        return File.Exists(Path.Combine(AppContext.BaseDirectory, $"{name}.dll")) ? Assembly.Load(name) : null;
    }

    private static string[] FriendMismatches(Assembly assembly, Dictionary<string, string[]> friends)
    {
        string name = assembly.GetName().Name;
        string[] listed = friends.GetValueOrDefault(name, []);
        string[] actual =
        [
            .. assembly
                .GetCustomAttributes<InternalsVisibleToAttribute>()
                .Select(friend => friend.AssemblyName)
                .Except(["DcrCbf.Tests", "DcrCbf.Benchmarks"]),
        ];
        return
        [
            .. actual.Except(listed).Select(friend => $"{name} is open to {friend}, which is not listed."),
            .. listed.Except(actual).Select(friend => $"{name} is no longer open to {friend}."),
        ];
    }
}
