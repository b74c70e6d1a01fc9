using System.Reflection;
using System.Text.RegularExpressions;
using DcrCbf.Cli.Output;
using DcrCbf.Compiler.Building;
using DcrCbf.Node.Status;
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
    public void EveryScenarioKeyAndFaultKindIsExplained()
    {
        IEnumerable<string> keys = Schema
            .Tables.Where(table => table.Key != Schema.Root)
            .SelectMany(table => table.Value);
        IEnumerable<string> faults = Enum.GetValues<FaultKind>().Select(Choices.NameOf);
        string page = Manual("scenarios");
        Assert.All(keys.Concat(faults), word => Assert.Contains($"`{word}`", page, StringComparison.Ordinal));
    }

    [Fact]
    public void EveryFaultCodeHasItsRow() =>
        Assert.All(Enum.GetValues<FaultCode>().Skip(1), code =>
            Assert.Contains($"| {(int)code} | {Wording.Name(code)} |", Manual("faults"), StringComparison.Ordinal)
        );

    [Fact]
    public void EveryLinkLeadsToAFile()
    {
        foreach (string page in Directory.GetFiles(Repo.File("docs"), "*.md").Append(Repo.File("README.md")))
        {
            foreach (Match link in Link().Matches(File.ReadAllText(page)))
            {
                string target = Path.Combine(Path.GetDirectoryName(page), link.Groups[1].Value);
                Assert.True(Path.Exists(target), $"{page}: {link}");
            }
        }
    }

    private static string Manual(string page) => File.ReadAllText(Repo.File($"docs/{page}.md"));

    [GeneratedRegex(@"\]\(([^)#:]+)(#[^)]*)?\)")]
    private static partial Regex Link();
}
