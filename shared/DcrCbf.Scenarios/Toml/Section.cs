using DcrCbf.Dynamics;
using DcrCbf.Files;
using DcrCbf.IO;

namespace DcrCbf.Scenarios.Toml;

/// <summary>Reads one table of a scenario. Every value is checked, and no key goes unnoticed.</summary>
/// <remarks>A value is null where its key is missing.</remarks>
public sealed class Section
{
    private readonly string name;
    private readonly Table table;
    private readonly HashSet<string> used = [];

    public Section(string name, Table table, SourceLocation location)
    {
        this.name = name;
        this.table = table;
        Location = location;
        if (table.Keys.Except(Schema.Tables[name]).FirstOrDefault() is { } unknown)
        {
            throw At(unknown).Error(Schema.DescribeUnknown(name, unknown));
        }
    }

    public SourceLocation Location { get; }

    /// <summary>How a scenario in this folder names a file, so that <see cref="FilePath"/> finds it.</summary>
    public static string PathFrom(string folder, string file) =>
        Path.GetRelativePath(Path.GetFullPath(folder), Path.GetFullPath(file)).Replace('\\', '/');

    public bool Has(string key) => table.ContainsKey(key);

    public SourceLocation At(string key) => table.TryGetValue(key, out TomlNode? node) ? At(node) : Location;

    public InputException Error(string key, string cause)
    {
        string dotted = name == Schema.Root ? key : $"{name}.{key}";
        return At(key).Error($"{dotted} {cause}");
    }

    public InputException Missing(string key) => Error(key, "is missing.");

    public Section Table(string key) =>
        Take(key) switch
        {
            null => new Section(key, [], Location),
            Table child => new Section(key, child, At(key)),
            _ => throw Error(key, $"should be one table, written [{key}]."),
        };

    /// <summary>A table that may be given once as [key], or several times as [[key]].</summary>
    public IReadOnlyList<Section> Tables(string key) =>
        Take(key) switch
        {
            null => [],
            List<TomlNode> list =>
            [
                .. list.Select(item => new Section(key, As<Table>(key, item.Value, "a table"), At(item))),
            ],
            _ => [Table(key)],
        };

    public string? Text(string key) => Take(key) is { } value ? As<string>(key, value, "text in quotes") : null;

    public string[]? Texts(string key) =>
        Items(key)?.Select(item => As<string>(key, item.Value, "a list of names in quotes")).ToArray();

    /// <summary>
    /// The path of a file that must be named and must exist. It is relative to the scenario's folder.
    /// </summary>
    public string FilePath(string key) => Locate(key, Text(key) ?? throw Missing(key));

    /// <summary>Four texts, or one for all four joints.</summary>
    public string[]? JointTexts(string key)
    {
        string[]? texts = Take(key) is string one ? PerJoint.Of(_ => one) : Texts(key);
        return texts is null || texts.Length == PerJoint.Count
            ? texts
            : throw Error(key, $"has {texts.Length} values, and needs one for each of the four joints.");
    }

    /// <summary>Four files, or one for all four joints, found as <see cref="FilePath"/> finds one.</summary>
    public string[]? JointFilePaths(string key) => JointTexts(key)?.Select(text => Locate(key, text)).ToArray();

    public bool? Flag(string key) => Take(key) is { } value ? As<bool>(key, value, "true or false") : null;

    public T? Choice<T>(string key)
        where T : struct, Enum => Text(key) is { } text ? Choices.Parse<T>(text, cause => Error(key, cause)) : null;

    public double? Number(string key, Bounds bounds) => Take(key) is { } value ? AsNumber(key, value, bounds) : null;

    public int? Integer(string key, int least, int most) => (int?)Number(key, new Bounds(least, most, Whole: true));

    public double[]? Numbers(string key, Bounds bounds) =>
        Items(key)?.Select(item => AsNumber(key, item.Value, bounds)).ToArray();

    /// <summary>Four numbers, or one for all four joints.</summary>
    public double[]? Joints(string key, Bounds bounds) =>
        Take(key) switch
        {
            null => null,
            List<TomlNode> list => AsJoints(key, list, bounds),
            var value => PerJoint.All(AsNumber(key, value, bounds)),
        };

    public double[][]? JointRows(string key, Bounds bounds) =>
        Items(key)
            ?.Select(row => As<List<TomlNode>>(key, row.Value, "a list of lists of four numbers"))
            .Select(row => AsJoints(key, row, bounds))
            .ToArray();

    /// <summary>Refuses the keys that were not asked for, because they mean nothing for the table's kind.</summary>
    public void RefuseUnused<T>(T kind)
        where T : struct, Enum
    {
        if (table.Keys.Except(used).FirstOrDefault() is { } idle)
        {
            throw Error(idle, $"has no meaning for kind = \"{Choices.NameOf(kind)}\".");
        }
    }

    private SourceLocation At(TomlNode node) => Location with { Line = node.Line };

    private string Locate(string key, string text)
    {
        string path = Path.Combine(Path.GetDirectoryName(Location.File) ?? "", text.Replace('\\', '/'));
        return File.Exists(path) ? path : throw Error(key, $"names '{path}', and there is no such file.");
    }

    private object? Take(string key)
    {
        used.Add(key);
        return table.GetValueOrDefault(key)?.Value;
    }

    private List<TomlNode>? Items(string key) =>
        Take(key) is { } value ? As<List<TomlNode>>(key, value, "a list in brackets") : null;

    private T As<T>(string key, object value, string expected) =>
        value is T typed ? typed : throw Error(key, $"should be {expected}.");

    private double AsNumber(string key, object value, Bounds bounds)
    {
        double number = As<double>(key, value, "a number, without quotes or a unit");
        if (!bounds.Holds(number))
        {
            throw Error(key, $"has the value {number.Show(6)}, and should be {bounds}.");
        }

        return number;
    }

    private double[] AsJoints(string key, List<TomlNode> list, Bounds bounds)
    {
        if (list.Count != PerJoint.Count)
        {
            throw Error(key, $"has {list.Count} values, and needs one for each of the four joints.");
        }

        return PerJoint.Of(i => AsNumber(key, list[i].Value, bounds));
    }
}
