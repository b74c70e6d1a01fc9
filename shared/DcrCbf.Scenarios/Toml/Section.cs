using System.Text.Json;
using DcrCbf.Dynamics;
using DcrCbf.Files;
using DcrCbf.IO;

namespace DcrCbf.Scenarios.Toml;

/// <summary>Reads one table of a scenario. Every value is checked, and no key goes unnoticed.</summary>
public sealed class Section
{
    private const string Uncertainties =
        "payload mass_error viscous coulomb actuator_lag encoder_resolution position_noise velocity_noise";

    /// <summary>Every table and its keys. docs/scenarios.md explains them.</summary>
    public static readonly IReadOnlyDictionary<string, string[]> Schema = new Dictionary<string, string>
    {
        [""] =
            "version robot controller run reference disturbance plant envelope brakes drives can board supervisor fault",
        ["robot"] = "urdf joints lower upper effort velocity",
        ["controller"] =
            "profile method period margin lambda1 lambda2 kp kd observer_pole observer_gain robust_bound braking acceleration speed coupling_budget start_disturbance return_speed iterations",
        ["run"] = "duration start latency seed bus",
        ["reference"] = "kind quantity center amplitude rate phase times targets file",
        ["disturbance"] = "kind amplitude rate phase time until ground stiffness force tip file",
        ["plant"] = Uncertainties,
        ["envelope"] = "disturbance disturbance_rate disturbance_step " + Uncertainties,
        ["brakes"] = "torque close_time open_time",
        ["drives"] = "protocol node_id gear_ratio sign offset counts_per_turn rated_torque answers watchdog",
        ["can"] = "controller bitrate crystal host_id node_id native_timing",
        ["board"] = "spi_bus sck mosi miso cs emergency_stop brake_release status_led",
        ["supervisor"] =
            "monitors host_timeout answer_timeout infeasible_time position_jump velocity_jump velocity_resolution disturbance_limit",
        ["fault"] = "kind time joint duration",
    }.ToDictionary(pair => pair.Key, pair => pair.Value.Split(' '));

    private readonly string name;
    private readonly Dictionary<string, TomlNode> table;
    private readonly HashSet<string> used = [];

    public Section(string name, Dictionary<string, TomlNode> table, SourceLocation location)
    {
        (this.name, this.table, Location) = (name, table, location);
        if (table.Keys.FirstOrDefault(key => !Schema[name].Contains(key)) is { } unknown)
        {
            string[] homes =
            [
                .. Schema.Where(pair => pair.Key != "" && pair.Value.Contains(unknown)).Select(pair => $"[{pair.Key}]"),
            ];
            string hint =
                homes.Length > 0
                    ? $"It belongs under {string.Join(" or ", homes)}."
                    : UserText.Suggest(unknown, Schema[name]);
            throw At(unknown)
                .Error($"unknown key '{UserText.Shorten(unknown)}'{(name == "" ? "" : $" under [{name}]")}. {hint}");
        }
    }

    public SourceLocation Location { get; }

    public static string NameOf<T>(T value)
        where T : struct, Enum =>
        JsonNamingPolicy.SnakeCaseLower.ConvertName(
            value
                .ToString()
                .Replace("ODrive", "Odrive", StringComparison.Ordinal)
                .Replace("CanOpen", "Canopen", StringComparison.Ordinal)
        );

    public static T ParseChoice<T>(string text, Func<string, InputException> error)
        where T : struct, Enum =>
        Enum.GetValues<T>()
            .Cast<T?>()
            .FirstOrDefault(value => NameOf(value!.Value).Equals(text.Trim(), StringComparison.OrdinalIgnoreCase))
        ?? throw error(
            $"cannot be '{UserText.Shorten(text)}'. {UserText.Suggest(text, Enum.GetValues<T>().Select(NameOf))}"
        );

    public SourceLocation At(string key) =>
        table.TryGetValue(key, out TomlNode? node) ? Location with { Line = node.Line } : Location;

    public InputException Error(string key, string cause) =>
        At(key).Error($"{(name == "" ? "" : name + ".")}{key} {cause}");

    public InputException Missing(string key) => Error(key, "is missing.");

    public Section Table(string key) =>
        Take(key) switch
        {
            null => new Section(key, [], Location),
            Dictionary<string, TomlNode> child => new Section(key, child, At(key)),
            _ => throw Error(key, $"should be one table, written [{key}]."),
        };

    /// <summary>A table that may be given once as [key], or several times as [[key]].</summary>
    public IReadOnlyList<Section> Tables(string key) =>
        Take(key) switch
        {
            null => [],
            List<TomlNode> list =>
            [
                .. list.Select(item => new Section(
                    key,
                    item.Value as Dictionary<string, TomlNode> ?? throw Error(key, "should be a table."),
                    Location with
                    {
                        Line = item.Line,
                    }
                )),
            ],
            _ => [Table(key)],
        };

    public string? Text(string key) =>
        Take(key) is { } value ? value as string ?? throw Error(key, "should be text in quotes.") : null;

    public string[]? Texts(string key) =>
        Items(key)
            ?.Select(item => item.Value as string ?? throw Error(key, "should be a list of names in quotes."))
            .ToArray();

    /// <summary>A file's path, relative to the scenario's folder.</summary>
    public string? Path(string key)
    {
        if (Text(key) is not { } text)
        {
            return null;
        }

        string path = System.IO.Path.Combine(
            System.IO.Path.GetDirectoryName(Location.File) ?? "",
            text.Replace('\\', '/')
        );
        return File.Exists(path) ? path : throw Error(key, $"names '{path}', and there is no such file.");
    }

    public bool? Flag(string key) =>
        Take(key) is { } value ? value as bool? ?? throw Error(key, "should be true or false.") : null;

    public T? Choice<T>(string key)
        where T : struct, Enum => Text(key) is { } text ? ParseChoice<T>(text, cause => Error(key, cause)) : null;

    public double? Number(string key, Bounds bounds) => Take(key) is { } value ? Check(key, value, bounds) : null;

    public int? Integer(string key, int least, int most) => (int?)Number(key, new Bounds(least, most, Whole: true));

    public double[]? Numbers(string key, Bounds bounds) =>
        Items(key)?.Select(item => Check(key, item.Value, bounds)).ToArray();

    /// <summary>Four numbers, or one for all four joints.</summary>
    public double[]? Joints(string key, Bounds bounds) => Take(key) is { } value ? Four(key, value, bounds) : null;

    public double[][]? JointRows(string key, Bounds bounds) =>
        Items(key)
            ?.Select(row =>
                row.Value is List<TomlNode>
                    ? Four(key, row.Value, bounds)
                    : throw Error(key, "should be a list of lists of four numbers.")
            )
            .ToArray();

    /// <summary>Refuses the keys that were not asked for, because they mean nothing for the table's kind.</summary>
    public void RefuseUnused(string kind)
    {
        if (table.Keys.FirstOrDefault(key => !used.Contains(key)) is { } idle)
        {
            throw Error(idle, $"has no meaning for kind = \"{kind}\".");
        }
    }

    private object? Take(string key)
    {
        used.Add(key);
        return table.GetValueOrDefault(key)?.Value;
    }

    private List<TomlNode>? Items(string key) =>
        Take(key) is { } value ? value as List<TomlNode> ?? throw Error(key, "should be a list in brackets.") : null;

    private double[] Four(string key, object value, Bounds bounds) =>
        value switch
        {
            List<TomlNode> { Count: 4 } list => PerJoint.Of(i => Check(key, list[i].Value, bounds)),
            List<TomlNode> list => throw Error(
                key,
                $"has {list.Count} values, and needs one for each of the four joints."
            ),
            _ => PerJoint.All(Check(key, value, bounds)),
        };

    private double Check(string key, object value, Bounds bounds) =>
        value switch
        {
            double number => bounds.Holds(number)
                ? number
                : throw Error(key, $"has the value {number.Show(6)}, and should be {bounds}."),
            _ => throw Error(key, "should be a number, without quotes or a unit."),
        };
}
