using DcrCbf.Files;
using DcrCbf.IO;
using Tomlyn.Parsing;
using Tomlyn.Syntax;

namespace DcrCbf.Scenarios.Toml;

/// <summary>Turns TOML text into tables of <see cref="TomlNode"/>.</summary>
public sealed class TomlReader
{
    private readonly string path;

    private TomlReader(string path) => this.path = path;

    public static Table Parse(string text, string path) => new TomlReader(path).ReadDocument(text);

    private static int LineOf(SyntaxNode node) => node.Span.Start.Line + 1;

    /// <summary>The parts of a dotted key, in lower case.</summary>
    private static string[] Parts(KeySyntax key)
    {
        return
        [
            .. key.DotKeys.Select(item => item.Key).Prepend(key.Key).Select(part => Text(part!).ToLowerInvariant()),
        ];

        static string Text(SyntaxNode part) =>
            part is BareKeySyntax bare ? bare.Key!.Text! : ((StringValueSyntax)part).Value!;
    }

    private Table ReadDocument(string text)
    {
        RefuseDeepNesting(text);
        DocumentSyntax document = SyntaxParser.Parse(text, path, validate: true);
        RefuseSyntaxErrors(document, text);

        Table root = ReadTable(document.KeyValues);
        foreach (TableSyntaxBase section in document.Tables)
        {
            var node = new TomlNode(ReadTable(section.Items), LineOf(section));
            if (section is TableArraySyntax)
            {
                Append(root, section.Name!, node);
            }
            else
            {
                Add(root, section.Name!, node);
            }
        }

        return root;
    }

    /// <summary>
    /// The parser recurses, so depth is bounded before it runs. Brackets in comments count too, which real files never
    /// notice.
    /// </summary>
    private void RefuseDeepNesting(string text)
    {
        int depth = 0;
        int line = 1;
        foreach (char c in text)
        {
            switch (c)
            {
                case '\n':
                    line++;
                    break;
                case '[' or '{':
                    depth++;
                    break;
                case ']' or '}' when depth > 0:
                    depth--;
                    break;
            }

            if (depth > InputLimits.Nesting)
            {
                throw Error(line, $"values are nested deeper than the limit of {InputLimits.Nesting}.");
            }
        }
    }

    private void RefuseSyntaxErrors(DocumentSyntax document, string text)
    {
        if (document.Diagnostics.FirstOrDefault(message => message.Kind == DiagnosticMessageKind.Error) is { } error)
        {
            int index = error.Span.Start.Line;
            string shown = UserText.Shorten(text.Split('\n').ElementAtOrDefault(index)?.Trim() ?? "");
            throw Error(index + 1, $"this is not valid TOML: {error.Message.TrimEnd('.')}. The line reads: {shown}");
        }
    }

    private Table ReadTable(IEnumerable<KeyValueSyntax> pairs)
    {
        Table table = [];
        foreach (KeyValueSyntax pair in pairs)
        {
            Add(table, pair.Key!, ReadNode(pair.Value!));
        }

        return table;
    }

    private TomlNode ReadNode(ValueSyntax syntax)
    {
        object value = syntax switch
        {
            IntegerValueSyntax number => (double)number.Value,
            FloatValueSyntax number => number.Value,
            BooleanValueSyntax flag => flag.Value,
            StringValueSyntax text => text.Value ?? "",
            ArraySyntax array => array.Items.Select(item => ReadNode(item.Value!)).ToList(),
            InlineTableSyntax inline => ReadTable(inline.Items.Select(item => item.KeyValue!)),
            _ => throw Error(LineOf(syntax), "no setting takes a date or a time of day. Times are in seconds."),
        };
        return new TomlNode(value, LineOf(syntax));
    }

    private void Add(Table root, KeySyntax key, TomlNode node)
    {
        if (!Owner(root, key).TryAdd(Parts(key)[^1], node))
        {
            throw GivenTwice(key);
        }
    }

    private void Append(Table root, KeySyntax key, TomlNode node)
    {
        Table owner = Owner(root, key);
        string name = Parts(key)[^1];
        owner.TryAdd(name, new TomlNode(new List<TomlNode>(), node.Line));
        List<TomlNode> list = owner[name].Value as List<TomlNode> ?? throw GivenTwice(key);
        list.Add(node);
    }

    /// <summary>The table in which a dotted key's last part belongs. Those on the way to it are created.</summary>
    private Table Owner(Table root, KeySyntax key)
    {
        Table table = root;
        foreach (string name in Parts(key)[..^1])
        {
            table.TryAdd(name, new TomlNode(new Table(), LineOf(key)));
            table = table[name].Value as Table ?? throw GivenTwice(key);
        }

        return table;
    }

    private InputException GivenTwice(KeySyntax key) =>
        Error(LineOf(key), $"'{string.Join('.', Parts(key))}' is given twice.");

    private InputException Error(int line, string cause) => new SourceLocation(path, line).Error(cause);
}
