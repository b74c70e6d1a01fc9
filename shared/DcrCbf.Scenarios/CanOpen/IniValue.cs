using System.Text.RegularExpressions;
using DcrCbf.Files;
using DcrCbf.IO;

namespace DcrCbf.Scenarios.CanOpen;

/// <summary>One line of an EDS or DCF file.</summary>
internal sealed partial record IniValue(string Key, string Text, SourceLocation Location)
{
    private const string NodeId = "$NODEID";

    public bool CountsFromNodeId => Text.Contains(NodeId, StringComparison.OrdinalIgnoreCase);

    public bool Is(string text) => Text.Equals(text, StringComparison.OrdinalIgnoreCase);

    /// <summary>A whole number, or the sum of one and the node id.</summary>
    public long Number(int nodeId = 0) =>
        Text.Split('+', StringSplitOptions.TrimEntries)
            .Sum(term => term.Equals(NodeId, StringComparison.OrdinalIgnoreCase) ? nodeId : Literal(term));

    public InputException Error(string cause) =>
        Location.Error($"{UserText.Shorten(Key)} is '{UserText.Shorten(Text)}', {cause}");

    [GeneratedRegex("^(?<minus>-)?(0[xX](?<hex>[0-9a-fA-F]{1,12})|(?<octal>0[0-7]{0,12})|(?<ten>[1-9][0-9]{0,12}))$")]
    private static partial Regex WholeNumber();

    private long Literal(string term)
    {
        GroupCollection parts = WholeNumber().Match(term).Groups;
        long magnitude = Digits("hex", 16)
            ?? Digits("octal", 8)
            ?? Digits("ten", 10)
            ?? throw Error("and should be a whole number such as 255, 0xFF or $NODEID+0x180.");
        return parts["minus"].Success ? -magnitude : magnitude;

        long? Digits(string group, int radix) =>
            parts[group].Success ? Convert.ToInt64(parts[group].Value, radix) : null;
    }
}
