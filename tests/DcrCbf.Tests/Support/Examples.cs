using System.Collections.Concurrent;
using DcrCbf.Cli.Firmware;
using DcrCbf.Physics;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Toml;
using DcrCbf.Simulation;
using DcrCbf.Simulation.Running;
using Table = System.Collections.Generic.Dictionary<string, DcrCbf.Scenarios.Toml.TomlNode>;

namespace DcrCbf.Tests.Support;

/// <summary>The example scenarios, with changes. Tuning one takes a moment, so they are kept.</summary>
internal static class Examples
{
    public const string CanOpenDrives = "drives = { protocol = 'canopen', " + Gearing + " }";

    public const string DamiaoDrives = "drives = { " + MitMode + " }";

    public const string CubeMarsDrives = "drives = { dialect = 'cubemars', " + MitMode + " }";

    /// <summary>The ranges are scaled up to an excavator's torques.</summary>
    private const string MitMode =
        "protocol = 'mit', gear_ratio = [2, 4, 3, 2], sign = [1, -1, 1, -1], offset = [0.1, 0, -1, 0.5], "
        + "velocity_range = 8, torque_range = [40000, 140000, 110000, 90000]";

    private const string GearedODrives = "drives = { node_id = [3, 1, 6, 2], " + Gearing + " }";

    private const string Gearing =
        "gear_ratio = [300, 900, 500, 200], sign = [1, -1, 1, -1], offset = [0.1, 0, -1, 0.5]";

    private static readonly ConcurrentDictionary<string, Lazy<Scenario>> Known = [];

    public static Scenario FullSpeed => With("");

    public static Scenario Paper => With("", "paper");

    public static TheoryData<string> Protocols => ["odrive", "canopen", "damiao", "cubemars"];

    public static string Drives(string protocol) =>
        protocol switch
        {
            "canopen" => CanOpenDrives,
            "damiao" => DamiaoDrives,
            "cubemars" => CubeMarsDrives,
            _ => GearedODrives,
        };

    /// <param name="changes">TOML whose keys replace the example's. A table with a kind replaces it whole.</param>
    public static Scenario With(string changes, string example = "full-speed")
    {
        return Known.GetOrAdd(example + changes, _ => new Lazy<Scenario>(Load)).Value;

        Scenario Load() => new(ScenarioFile.Parse(Text(changes, example), Repo.Example(example)));
    }

    public static string Text(string changes, string example = "full-speed")
    {
        Table document = TomlReader.Parse(File.ReadAllText(Repo.Example(example)), example);
        var robot = (Table)document["robot"].Value;
        robot["urdf"] = Path.GetFullPath(Repo.File($"examples/scenarios/{robot["urdf"].Value}"));
        foreach ((string key, TomlNode node) in TomlReader.Parse(changes, "changes"))
        {
            document[key] = Merge(document.GetValueOrDefault(key), node);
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
        long end = rig.Machine.Bus.Now + Clock.Nanoseconds(seconds);
        while (rig.Machine.Bus.Now < end)
        {
            rig.Cycle();
        }
    }

    private static TomlNode Merge(TomlNode old, TomlNode change)
    {
        if (old?.Value is not Table oldKeys || change.Value is not Table newKeys || newKeys.ContainsKey("kind"))
        {
            return change;
        }

        return newKeys.UnionBy(oldKeys, pair => pair.Key).ToDictionary();
    }
}
