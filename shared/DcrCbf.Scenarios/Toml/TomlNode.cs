using System.Globalization;
using System.Text;
using DcrCbf.Files;
using DcrCbf.IO;
using Tomlyn.Parsing;
using Tomlyn.Syntax;
using Table = System.Collections.Generic.Dictionary<string, DcrCbf.Scenarios.Toml.TomlNode>;

namespace DcrCbf.Scenarios.Toml;

/// <summary>A TOML value with its line: a double, string or bool, a list of nodes, or a table of them with lower-case keys.</summary>
public sealed record TomlNode(object Value, int Line)
{
    public static implicit operator TomlNode(double value) => new(value, 0);

    public static implicit operator TomlNode(string value) => new(value, 0);

    public static implicit operator TomlNode(double[] values) => List(values.Select(value => new TomlNode(value, 0)));

    public static implicit operator TomlNode(Table table) => new(table, 0);

    public static TomlNode List(IEnumerable<TomlNode> items) => new(items.ToList(), 0);

    public static Table Parse(string text, string path)
    {
        RefuseDeepNesting(text, path);
        DocumentSyntax document = SyntaxParser.Parse(text, path, validate: true);
        if (document.Diagnostics.FirstOrDefault(message => message.Kind == DiagnosticMessageKind.Error) is { } error)
        {
            int line = error.Span.Start.Line;
            string shown = UserText.Shorten(text.Split('\n').ElementAtOrDefault(line)?.Trim() ?? "");
            throw new SourceLocation(path, line + 1).Error(
                $"this is not valid TOML: {error.Message.TrimEnd('.')}. The line reads: {shown}"
            );
        }

        Table root = Fill([], document.KeyValues, path);
        foreach (TableSyntaxBase section in document.Tables)
        {
            var node = new TomlNode(Fill([], section.Items, path), LineOf(section));
            Place(root, section.Name!, node, section is TableArraySyntax, path);
        }

        return root;
    }

    /// <summary>Writes a document whose tables hold only plain values and lists of them.</summary>
    public static string Write(Table root)
    {
        static bool IsSection(TomlNode node) => node.Value is Table or (List<TomlNode> and [{ Value: Table }, ..]);
        var text = new StringBuilder();
        foreach ((string key, TomlNode node) in root.OrderBy(pair => IsSection(pair.Value)))
        {
            if (!IsSection(node))
            {
                text.Append(CultureInfo.InvariantCulture, $"{key} = {node.Literal()}\n");
                continue;
            }

            foreach (TomlNode section in node.Value as List<TomlNode> ?? [node])
            {
                text.Append(node.Value is Table ? $"\n[{key}]\n" : $"\n[[{key}]]\n")
                    .Append(Write((Table)section.Value));
            }
        }

        return text.ToString();
    }

    /// <summary>The value as TOML. A number reads back as the same double.</summary>
    public string Literal() =>
        Value switch
        {
            double number => double.IsFinite(number) ? number.ToString("R", CultureInfo.InvariantCulture)
            : number > 0 ? "inf"
            : "-inf",
            bool flag => flag ? "true" : "false",
            string text =>
                $"\"{string.Concat(text.Select(c => c is '"' or '\\' ? $"\\{c}" : UserText.Printable($"{c}") == $"{c}" ? $"{c}" : $"\\u{(int)c:X4}"))}\"",
            _ => $"[{string.Join(", ", ((List<TomlNode>)Value).Select(item => item.Literal()))}]",
        };

    /// <summary>The parser recurses, so depth is bounded before it runs. Brackets in comments count too, which real files never notice.</summary>
    private static void RefuseDeepNesting(string text, string path)
    {
        int depth = 0,
            line = 1;
        foreach (char c in text)
        {
            line += c == '\n' ? 1 : 0;
            depth = Math.Max(
                0,
                depth
                    + (
                        c is '[' or '{' ? 1
                        : c is ']' or '}' ? -1
                        : 0
                    )
            );
            if (depth > InputLimits.Nesting)
            {
                throw new SourceLocation(path, line).Error(
                    $"values are nested deeper than the limit of {InputLimits.Nesting}."
                );
            }
        }
    }

    private static Table Fill(Table table, IEnumerable<KeyValueSyntax> pairs, string path)
    {
        foreach (KeyValueSyntax pair in pairs)
        {
            Place(table, pair.Key!, Convert(pair.Value!, path), append: false, path);
        }

        return table;
    }

    private static void Place(Table table, KeySyntax key, TomlNode node, bool append, string path)
    {
        string[] names =
        [
            .. key
                .DotKeys.Select(item => item.Key)
                .Prepend(key.Key)
                .Select(part =>
                    (
                        part is BareKeySyntax bare ? bare.Key!.Text! : ((StringValueSyntax)part!).Value!
                    ).ToLowerInvariant()
                ),
        ];
        InputException Twice() =>
            new SourceLocation(path, LineOf(key)).Error($"'{string.Join('.', names)}' is given twice.");
        foreach (string name in names[..^1])
        {
            table.TryAdd(name, new TomlNode(new Table(), LineOf(key)));
            table = table[name].Value as Table ?? throw Twice();
        }

        if (append)
        {
            table.TryAdd(names[^1], new TomlNode(new List<TomlNode>(), node.Line));
            (table[names[^1]].Value as List<TomlNode> ?? throw Twice()).Add(node);
        }
        else if (!table.TryAdd(names[^1], node))
        {
            throw Twice();
        }
    }

    private static TomlNode Convert(ValueSyntax value, string path) =>
        new(
            value switch
            {
                IntegerValueSyntax number => (double)number.Value,
                FloatValueSyntax number => number.Value,
                BooleanValueSyntax flag => flag.Value,
                StringValueSyntax text => text.Value ?? "",
                ArraySyntax array => array.Items.Select(item => Convert(item.Value!, path)).ToList(),
                InlineTableSyntax inline => Fill([], inline.Items.Select(item => item.KeyValue!), path),
                _ => throw new SourceLocation(path, LineOf(value)).Error(
                    "no setting takes a date or a time of day. Times are in seconds."
                ),
            },
            LineOf(value)
        );

    private static int LineOf(SyntaxNode node) => node.Span.Start.Line + 1;
}
