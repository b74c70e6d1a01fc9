using System.Collections.Concurrent;
using DcrCbf.Cli.Firmware;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Toml;
using DcrCbf.Simulation;
using DcrCbf.Simulation.Running;
using Table = System.Collections.Generic.Dictionary<string, DcrCbf.Scenarios.Toml.TomlNode>;

namespace DcrCbf.Tests.Support;

/// <summary>The example scenarios, with changes. Tuning one takes a moment, so they are kept.</summary>
internal static class Examples
{
    public const string CanOpenDrives =
        "drives = { protocol = 'canopen', gear_ratio = [300, 900, 500, 200], sign = [1, -1, 1, -1], offset = [0.1, 0, -1, 0.5] }";

    private static readonly ConcurrentDictionary<string, Lazy<Scenario>> Known = [];

    public static Scenario FullSpeed => With("");

    public static Scenario Paper => With("", "paper");

    public static TheoryData<string> Protocols => ["odrive", "canopen"];

    public static string Drives(string protocol) =>
        protocol == "canopen"
            ? CanOpenDrives
            : "drives = { node_id = [3, 1, 6, 2], gear_ratio = [300, 900, 500, 200], sign = [1, -1, 1, -1], offset = [0.1, 0, -1, 0.5] }";

    /// <param name="changes">TOML whose keys replace the example's. A table with a kind replaces the whole table.</param>
    public static Scenario With(string changes, string example = "full-speed") =>
        Known
            .GetOrAdd(example + changes, _ =>
                new(() => new Scenario(ScenarioFile.Parse(Text(changes, example), Repo.Example(example))))
            )
            .Value;

    public static string Text(string changes, string example = "full-speed")
    {
        Table document = TomlReader.Parse(File.ReadAllText(Repo.Example(example)), example);
        var robot = (Table)document["robot"].Value;
        robot["urdf"] = Path.GetFullPath(Repo.File($"examples/scenarios/{robot["urdf"].Value}"));
        foreach ((string key, TomlNode node) in TomlReader.Parse(changes, "changes"))
        {
            document[key] =
                node.Value is Table change
                && !change.ContainsKey("kind")
                && document.GetValueOrDefault(key)?.Value is Table old
                    ? change.Concat(old).DistinctBy(pair => pair.Key).ToDictionary()
                    : node;
        }

        return TomlWriter.Write(document);
    }

    public static string Save(this ScratchFolder folder, string changes, string example = "full-speed") =>
        folder.Write("scenario.toml", Text(changes, example));

    public static RunResult Run(this Scenario scenario, double duration, params ScheduledFault[] faults) =>
        scenario.Rig(duration, faults).Run();

    public static Rig Rig(this Scenario scenario, double duration, params ScheduledFault[] faults) =>
        new(scenario, scenario.File.Run with { Duration = duration, Faults = faults });

    public static void RunFor(this Rig rig, double seconds)
    {
        for (long end = rig.Machine.Bus.Now + Clock.Nanoseconds(seconds); rig.Machine.Bus.Now < end; )
        {
            rig.Cycle();
        }
    }
}
