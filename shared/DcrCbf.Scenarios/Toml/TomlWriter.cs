using System.Globalization;
using System.Text;
using DcrCbf.IO;

namespace DcrCbf.Scenarios.Toml;

/// <summary>Writes TOML that reads back as the same values.</summary>
public static class TomlWriter
{
    /// <summary>Writes a document whose tables hold only plain values and lists of them.</summary>
    public static string Write(Table root)
    {
        // A key that follows a header would belong to that table.
        var text = new StringBuilder();
        foreach ((string key, TomlNode node) in root.OrderBy(pair => NeedsHeader(pair.Value)))
        {
            text.Append(Entry(key, node));
        }

        return text.ToString();
    }

    public static string Literal(TomlNode node) =>
        node.Value switch
        {
            double number when double.IsFinite(number) => number.ToString("R", CultureInfo.InvariantCulture),
            double number => number > 0 ? "inf" : "-inf",
            bool flag => flag ? "true" : "false",
            string text => $"\"{string.Concat(text.Select(Escape))}\"",
            var list => $"[{string.Join(", ", ((List<TomlNode>)list).Select(Literal))}]",
        };

    private static bool NeedsHeader(TomlNode node) =>
        node.Value is Table or (List<TomlNode> and [{ Value: Table }, ..]);

    private static string Entry(string key, TomlNode node) =>
        node.Value switch
        {
            Table table => $"\n[{key}]\n{Write(table)}",
            List<TomlNode> tables when NeedsHeader(node) => string.Concat(
                tables.Select(item => $"\n[[{key}]]\n{Write((Table)item.Value)}")
            ),
            _ => $"{key} = {Literal(node)}\n",
        };

    private static string Escape(char c) =>
        c switch
        {
            '"' or '\\' => $"\\{c}",
            _ when UserText.IsPrintable(c) => $"{c}",
            _ => $"\\u{(int)c:X4}",
        };
}
