using System.Globalization;
using System.Text.RegularExpressions;
using DcrCbf.IO;
using DcrCbf.Node.Protocols.CanOpen;

namespace DcrCbf.Scenarios.CanOpen;

/// <summary>Reads the objects that matter to the node from a drive's EDS or DCF file, as CiA 306 lays it out.</summary>
public sealed partial class EdsReader
{
    /// <summary>The object type of a single value, as against an array or a record.</summary>
    private const int Variable = 7;

    private const int MostSubIndex = 0xFE;

    private static readonly int[] Kilobits = [10, 20, 50, 125, 250, 500, 800, 1000];
    private static readonly string[] ObjectLists = ["MandatoryObjects", "OptionalObjects"];

    private readonly string path;
    private readonly Dictionary<string, IniSection> sections;

    public EdsReader(string text, string path)
    {
        this.path = path;
        sections = IniSection.Split(text, path);
        if (!sections.Keys.Any(name => ObjectSection().IsMatch(name)))
        {
            string advice = text.TrimStart().StartsWith('<') ? " It is XML: ask the maker for the CANopen EDS." : "";
            throw new SourceLocation(path).Error(
                $"this is no EDS or DCF file: it has no object such as [1000].{advice}"
            );
        }

        RefuseListedButMissing();
    }

    public static EdsReader Open(string path) => new(TextFile.Read(path, InputLimits.EdsBytes), path);

    /// <summary>The drive as it is with this node id.</summary>
    public DeviceDescription Describe(int nodeId)
    {
        Dictionary<int, ObjectEntry> entries = [];
        foreach (IniSection section in sections.Values)
        {
            foreach ((int key, IniValue? configured) in KeysOf(section))
            {
                entries[key] = ReadEntry(section, key, configured, nodeId);
            }
        }

        return new DeviceDescription(path, entries, [.. Kilobits.Where(OffersRate).Select(rate => 1000 * rate)]);
    }

    [GeneratedRegex("^(?<index>[0-9A-F]{4})(sub(?<sub>[0-9A-F]{1,2}))?$", RegexOptions.IgnoreCase)]
    private static partial Regex ObjectSection();

    private static int Hex(Group digits) =>
        int.Parse(digits.Value, NumberStyles.HexNumber, CultureInfo.InvariantCulture);

    private static ObjectEntry ReadEntry(IniSection section, int key, IniValue? configured, int nodeId)
    {
        ObjectEntry type = TypeOf(section.Require("DataType"));
        IniValue? standard = section.Find("DefaultValue");
        int? value = Value(configured ?? standard);
        if (value is { } id && standard is { CountsFromNodeId: true } && IsSameFunction(id, Value(standard)))
        {
            // A DCF that was saved from another node id holds that node's identifiers.
            value = id & ~CiA.NodeBits | nodeId;
        }

        // This object packs a node id above its time. Makers state limits for the time alone.
        bool limited = key != ObjectKey.ConsumerHeartbeat;
        return type with
        {
            Writable = IsWritable(section.Require("AccessType")),
            Mappable = section.Find("PDOMapping")?.Number() > 0,
            Value = value,
            IsConfigured = configured is not null,
            LowLimit = limited ? Limit(section.Find("LowLimit")) : null,
            HighLimit = limited ? Limit(section.Find("HighLimit")) : null,
        };

        int? Value(IniValue? text) =>
            text is null ? null : Limit(text) ?? throw text.Error($"which does not fit its {8 * type.Size} bits.");

        int? Limit(IniValue? text) => text is null ? null : Fit(text.Number(nodeId), type);
    }

    private static bool IsSameFunction(int id, int? other) => (id & CiA.FunctionBits) == (other & CiA.FunctionBits);

    /// <summary>Null beyond the type's width. A signed value may be written as its bits, as 0xFD is for −3.</summary>
    private static int? Fit(long number, ObjectEntry type)
    {
        long span = 1L << (8 * type.Size);
        long least = type.Signed ? -span / 2 : 0;
        return number >= least && number < span ? type.FromBits(unchecked((int)number)) : null;
    }

    private static ObjectEntry TypeOf(IniValue dataType) =>
        dataType.Number() switch
        {
            2 => new ObjectEntry(1, Signed: true),
            3 => new ObjectEntry(2, Signed: true),
            4 => new ObjectEntry(4, Signed: true),
            1 or 5 => new ObjectEntry(1),
            6 => new ObjectEntry(2),
            7 => new ObjectEntry(4),
            _ => throw dataType.Error("and the node needs a whole number of up to 32 bits here: a type from 1 to 7."),
        };

    private static bool IsWritable(IniValue access) =>
        access.Text.ToUpperInvariant() switch
        {
            "RW" or "RWR" or "RWW" or "WO" => true,
            "RO" or "CONST" => false,
            _ => throw access.Error("and should be ro, wo, rw, rwr, rww or const."),
        };

    /// <summary>The objects that a section describes, each with the value that a DCF gives it.</summary>
    private IEnumerable<(int Key, IniValue? Configured)> KeysOf(IniSection section)
    {
        Match name = ObjectSection().Match(section.Name);
        if (!name.Success || !ObjectKey.Matters(Hex(name.Groups["index"])))
        {
            return [];
        }

        int index = Hex(name.Groups["index"]);
        if (name.Groups["sub"].Success)
        {
            return [(ObjectKey.Of(index, Hex(name.Groups["sub"])), section.Find("ParameterValue"))];
        }

        bool single = (section.Find("ObjectType")?.Number() ?? Variable) == Variable;
        bool hasParts = section.Find("SubNumber")?.Number() > 0 || sections.ContainsKey($"{section.Name}sub1");
        return single && !hasParts
            ? [(ObjectKey.Of(index, 0), section.Find("ParameterValue"))]
            : CompactKeys(section, index);
    }

    /// <summary>A compact array describes all of its elements in one section.</summary>
    private IEnumerable<(int Key, IniValue? Configured)> CompactKeys(IniSection array, int index)
    {
        int count = (int)Math.Clamp(array.Find("CompactSubObj")?.Number() ?? 0, 0, MostSubIndex);
        IniSection? values = sections.GetValueOrDefault($"{array.Name}Value");
        return Enumerable.Range(1, count).Select(sub => (ObjectKey.Of(index, sub), values?.Find($"{sub}")));
    }

    private bool OffersRate(int kilobits) =>
        sections.GetValueOrDefault("DeviceInfo")?.Values().Any(value => IsOffer(value, kilobits)) ?? false;

    private static bool IsOffer(IniValue value, int kilobits) =>
        value.Key.Equals($"BaudRate_{kilobits}", StringComparison.OrdinalIgnoreCase) && value.Number() != 0;

    /// <summary>Otherwise a file that breaks off would pass for a drive that has less.</summary>
    private void RefuseListedButMissing()
    {
        IEnumerable<IniValue> listed = ObjectLists
            .SelectMany(list => sections.GetValueOrDefault(list)?.Values() ?? [])
            .Where(value => value.Key.All(char.IsAsciiDigit));
        foreach (IniValue item in listed)
        {
            long index = item.Number();
            if (index <= ushort.MaxValue && ObjectKey.Matters((int)index) && !sections.ContainsKey($"{index:X4}"))
            {
                throw item.Location.Error($"object 0x{index:X4} is listed, but has no section. Is the file cut short?");
            }
        }
    }
}
