using System.Reflection;
using DcrCbf.Simulation;

namespace DcrCbf.Cli.Firmware;

/// <summary>The firmware's source files, as this tool carries them, by their path in the repository.</summary>
internal static class ShippedSources
{
    public static IReadOnlyDictionary<string, string> All { get; } = Read(typeof(ShippedSources).Assembly);

    /// <summary>The C# files in these folders.</summary>
    public static IEnumerable<KeyValuePair<string, string>> In(params string[] folders) =>
        All.Where(file =>
            file.Key.EndsWith(".cs", StringComparison.Ordinal)
            && folders.Any(folder => file.Key.StartsWith(folder, StringComparison.Ordinal))
        );

    /// <summary>The portable firmware with a scenario's generated part.</summary>
    public static IEnumerable<KeyValuePair<string, string>> Portable(Scenario scenario) =>
        In("firmware/DcrCbf.Control/", "firmware/DcrCbf.Node/").Concat(scenario.Firmware.Sources);

    /// <summary>The same with the tape player for a board.</summary>
    public static IEnumerable<KeyValuePair<string, string>> Played(Scenario scenario) =>
        Portable(scenario).Concat(In("firmware/DcrCbf.Replay/"));

    private static SortedDictionary<string, string> Read(Assembly assembly)
    {
        var files = new SortedDictionary<string, string>(StringComparer.Ordinal);
        foreach (string name in assembly.GetManifestResourceNames())
        {
            using var reader = new StreamReader(assembly.GetManifestResourceStream(name)!);
            files[name.Replace('\\', '/')] = reader.ReadToEnd();
        }

        return files;
    }
}
