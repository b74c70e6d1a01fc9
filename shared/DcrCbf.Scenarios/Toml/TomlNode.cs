namespace DcrCbf.Scenarios.Toml;

/// <summary>
/// A TOML value with its line: a double, string or bool, a list of nodes, or a table of them with lower-case keys.
/// </summary>
public sealed record TomlNode(object Value, int Line = 0)
{
    public static implicit operator TomlNode(double value) => new(value, 0);

    public static implicit operator TomlNode(string value) => new(value, 0);

    public static implicit operator TomlNode(double[] values) => List(values.Select(value => new TomlNode(value, 0)));

    public static implicit operator TomlNode(Table table) => new(table, 0);

    public static TomlNode List(IEnumerable<TomlNode> items) => new(items.ToList(), 0);
}
