using DcrCbf.IO;

namespace DcrCbf.Scenarios.CanOpen;

/// <summary>
/// One section of an EDS or DCF file. Its lines are read only when it is asked for a key, so a flaw in a section
/// that does not matter does no harm.
/// </summary>
internal sealed class IniSection(string name, SourceLocation location)
{
    private readonly List<(string Text, SourceLocation Location)> lines = [];

    public string Name => name;

    public SourceLocation Location => location;

    /// <summary>By name, in any letter case. A section that appears twice is one.</summary>
    public static Dictionary<string, IniSection> Split(string text, string path)
    {
        var sections = new Dictionary<string, IniSection>(StringComparer.OrdinalIgnoreCase);
        IniSection? section = null;
        foreach ((int index, string whole) in text.Split('\n').Index())
        {
            string line = whole.Split(';')[0].Trim();
            var place = new SourceLocation(path, index + 1);
            if (line is ['[', .. var inside, ']'])
            {
                section = sections.GetValueOrDefault(inside.Trim()) ?? new IniSection(inside.Trim(), place);
                sections[section.Name] = section;
            }
            else if (line.Length > 0 && line[0] != '#')
            {
                section?.lines.Add((line, place));
            }
        }

        return sections;
    }

    /// <summary>Passes over the lines that have no equals sign.</summary>
    public IEnumerable<IniValue> Values() =>
        from line in lines
        let parts = line.Text.Split('=', 2, StringSplitOptions.TrimEntries)
        where parts is [_, { Length: > 0 }]
        select new IniValue(parts[0], parts[1], line.Location);

    /// <summary>Null for a key that is missing or empty.</summary>
    public IniValue? Find(string key)
    {
        RefuseBrokenLines();
        IniValue[] found = [.. Values().Where(value => value.Key.Equals(key, StringComparison.OrdinalIgnoreCase))];
        IniValue? other = Array.Find(found, value => !value.Is(found[0].Text));
        return other is null
            ? found.FirstOrDefault()
            : throw other.Error($"but line {found[0].Location.Line} gives [{name}] another. Remove one of them.");
    }

    public IniValue Require(string key) => Find(key) ?? throw location.Error($"[{name}] has no {key}.");

    private void RefuseBrokenLines()
    {
        foreach ((string text, SourceLocation place) in lines)
        {
            if (!text.Contains('=', StringComparison.Ordinal))
            {
                throw place.Error($"'{UserText.Shorten(text)}' is neither a [section] nor a key=value.");
            }
        }
    }
}
