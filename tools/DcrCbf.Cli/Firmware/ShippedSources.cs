using System.Reflection;
using DcrCbf.Compiler.Specialising;
using DcrCbf.Simulation;
using SourceFile = System.Collections.Generic.KeyValuePair<string, string>;

namespace DcrCbf.Cli.Firmware;

/// <summary>The firmware's source files, as this tool carries them, by their path in the repository.</summary>
internal static class ShippedSources
{
    /// <summary>
    /// The folder of the programs that the tool runs on nanoCLR. They are no part of a board's solution.
    /// </summary>
    public const string Harnesses = "firmware/DcrCbf.Harness/";

    public static IReadOnlyDictionary<string, string> All { get; } = Read(typeof(ShippedSources).Assembly);

    /// <summary>The C# files whose paths begin like this.</summary>
    public static IEnumerable<SourceFile> In(params string[] beginnings) =>
        All.Where(file =>
            file.Key.EndsWith(".cs", StringComparison.Ordinal)
            && beginnings.Any(beginning => file.Key.StartsWith(beginning, StringComparison.Ordinal))
        );

    /// <summary>A specialised node, with the few plain types that it needs.</summary>
    public static IEnumerable<SourceFile> Specialised(string nodeText) =>
        In("firmware/DcrCbf.Node/Hardware/", "firmware/DcrCbf.Node/Status/")
            .Append(new($"{NodeSource.ClassName}.cs", nodeText));

    /// <summary>The plain firmware with a scenario's model and settings.</summary>
    public static IEnumerable<SourceFile> Plain(Scenario scenario) =>
        In("firmware/DcrCbf.Control/", "firmware/DcrCbf.Node/").Concat(scenario.Firmware.Sources);

    private static SortedDictionary<string, string> Read(Assembly assembly)
    {
        var files = new SortedDictionary<string, string>(StringComparer.Ordinal);

        // The tool's other resources have no folder in their names.
        foreach (
            string name in assembly
                .GetManifestResourceNames()
                .Where(name => name.Contains('/', StringComparison.Ordinal))
        )
        {
            using var reader = new StreamReader(assembly.GetManifestResourceStream(name)!);
            files[name.Replace('\\', '/')] = reader.ReadToEnd();
        }

        return files;
    }
}
