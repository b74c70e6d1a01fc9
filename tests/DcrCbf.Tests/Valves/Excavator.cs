using System.Collections.Concurrent;
using DcrCbf.Physics;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Toml;
using DcrCbf.Simulation;
using DcrCbf.Simulation.Running;
using DcrCbf.Tests.Support;

namespace DcrCbf.Tests.Valves;

/// <summary>The default excavator on valves, with each kind of sensor. Its reference lies beyond the limits.</summary>
internal static class Excavator
{
    /// <summary>Other bit layouts than the default's, and a swing encoder that wraps within the joint's travel.</summary>
    public const string Encoders = """
        sensor = [
            { joint = 'swing', node_id = 9, bits = 16, wraps_at = 62832, scale = -1e-4, offset = 0.05 },
            { joint = 'boom', node_id = 10, start_bit = 20, bits = 20, signed = true, scale = 2e-5 },
            { joint = 'stick', node_id = 11, start_bit = 31, bits = 24, byte_order = 'big', scale = 1e-5, offset = -4 },
        ]
        """;

    /// <summary>The first signal of J1939's slope sensor message: 1/32768 of a degree from −250°.</summary>
    public const string Slope = "bits = 24, scale = 5.326322180e-7, offset = -4.363323130, interval = 0.01";

    public const string Inclinometers = $$"""
        sensor = [
            { joint = 'boom', kind = 'base_inclinometer', id = 0x0CF029E0, {{Slope}} },
            { joint = 'boom', kind = 'inclinometer', id = 0x0CF029E1, {{Slope}} },
            { joint = 'stick', kind = 'inclinometer', id = 0x0CF029E2, {{Slope}} },
            { joint = 'bucket', kind = 'inclinometer', id = 0x0CF029E3, {{Slope}} },
        ]
        plant = { tilt = 0.15, tilt_direction = 0.7 }
        can = { controller = 'native', native_timing = [6, 8, 1, 0] }
        """;

    /// <summary>An input module that sends all four angles in one frame, every other period.</summary>
    public const string Module = """
        sensor = [
            { joint = 'swing', id = 0x18FF0021, interval = 0.02, start_bit = 0, bits = 16, scale = 1e-4, offset = -3.2 },
            { joint = 'boom', id = 0x18FF0021, interval = 0.02, start_bit = 16, bits = 16, scale = 1e-4, offset = -3.2 },
            { joint = 'stick', id = 0x18FF0021, interval = 0.02, start_bit = 32, bits = 16, scale = 1e-4, offset = -4 },
            { joint = 'bucket', id = 0x18FF0021, interval = 0.02, start_bit = 48, bits = 16, scale = 1e-4, offset = -4 },
        ]
        """;

    private static readonly ConcurrentDictionary<string, Lazy<Scenario>> Known = [];

    public static Scenario Plain => With("");

    public static TheoryData<string> SensorKinds => ["default", "encoders", "inclinometers", "module"];

    public static string Sensors(string kind) =>
        kind switch
        {
            "encoders" => Encoders,
            "inclinometers" => Inclinometers,
            "module" => Module,
            _ => "",
        };

    /// <param name="tables">Inline tables of the top level.</param>
    /// <param name="drives">More lines for [drives].</param>
    public static string Text(string tables, string drives = "", string robot = "") =>
        $"""
            {tables}
            [robot]
            urdf = {TomlWriter.Literal(Repo.Excavator)}
            {robot}
            [run]
            duration = 3
            [reference]
            kind = "steps"
            times = [0, 1.5]
            targets = [[3.5, -1.2, 0.0, 1.1], [-3.5, 1.5, -3.1, -2.9]]
            [drives]
            {(drives.Contains("command", StringComparison.Ordinal) ? "" : "command = 'valve'")}
            {drives}
            """;

    public static ScenarioFile Read(string tables, string drives = "", string robot = "") =>
        ScenarioFile.Parse(Text(tables, drives, robot), "machine.toml");

    public static Scenario With(string tables, string drives = "", string robot = "") =>
        Known.GetOrAdd(tables + drives + robot, _ => new(() => new Scenario(Read(tables, drives, robot)))).Value;

    /// <summary>With the plain machine's gains, for changes that do not bear on them. Tuning each is too slow.</summary>
    public static Scenario Borrowing(string tables, string drives = "") => new(Read(tables, drives), Plain.Tuning);

    /// <summary>A rig whose joints have been on their way for this long.</summary>
    public static Rig InMotion(this Scenario scenario, double seconds = 0.5, BusModel bus = BusModel.Ideal)
    {
        var rig = new Rig(scenario, scenario.File.Run with { Bus = bus }, keepTrace: false);
        while (!rig.Machine.Plant.HasBegun && rig.Machine.Bus.Now < 5 * Clock.Second)
        {
            rig.Cycle();
        }

        rig.RunFor(seconds);
        Assert.True(rig.Node.Sequencer.Controlling, $"The node is not in control: {rig.Node.Sequencer.Fault}.");
        return rig;
    }
}
