using System.Reflection;
using System.Text.RegularExpressions;
using DcrCbf.Cli.Output;
using DcrCbf.Compiler.Firmware;
using DcrCbf.Node;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Toml;
using DcrCbf.Tests.Support;

namespace DcrCbf.Tests.Commands;

public partial class ManualTests
{
    [Fact]
    public void TheLibraryExampleCompilesAgainstThePublicApiAndRuns()
    {
        string example = Manual("library").Split("```csharp\n")[1].Split("```")[0];
        Assert.InRange(example.Trim().Split('\n').Count(line => line.Length > 0), 5, 10);
        string[] platform = ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")).Split(Path.PathSeparator);
        string source =
            "using System;\n"
            + example
                .Replace("\"arm.toml\"", $"@\"{Repo.Example("full-speed")}\"", StringComparison.Ordinal)
                .Replace("Console.WriteLine(", "throw new Exception(", StringComparison.Ordinal);
        MethodInfo main = Assembly
            .Load(SourceCompiler.Compile("Example", [new("Example.cs", source)], platform, executable: true))
            .EntryPoint;
        Assert.StartsWith(
            "Optimal: ",
            Assert
                .Throws<TargetInvocationException>(() => main.Invoke(null, [Array.Empty<string>()]))
                .InnerException.Message,
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void EveryScenarioKeyAndFaultKindIsExplained() =>
        Assert.All(
            Schema
                .Tables.Where(table => table.Key != "")
                .SelectMany(table => table.Value)
                .Concat(Enum.GetValues<FaultKind>().Select(Choices.NameOf)),
            key => Assert.Contains($"`{key}`", Manual("scenarios"), StringComparison.Ordinal)
        );

    [Fact]
    public void EveryFaultCodeHasItsRow() =>
        Assert.All(Enum.GetValues<FaultCode>().Skip(1), code =>
            Assert.Contains($"| {(int)code} | {Wording.Name(code)} |", Manual("faults"), StringComparison.Ordinal)
        );

    [Fact]
    public void EveryLinkLeadsToAFile() =>
        Assert.All(Directory.GetFiles(Repo.File("docs"), "*.md").Append(Repo.File("README.md")), page =>
            Assert.All(Link().Matches(File.ReadAllText(page)), link =>
                Assert.True(
                    Path.Exists(Path.Combine(Path.GetDirectoryName(page), link.Groups[1].Value)),
                    $"{page}: {link}"
                )
            )
        );

    private static string Manual(string page) => File.ReadAllText(Repo.File($"docs/{page}.md"));

    [GeneratedRegex(@"\]\(([^)#:]+)(#[^)]*)?\)")]
    private static partial Regex Link();
}
