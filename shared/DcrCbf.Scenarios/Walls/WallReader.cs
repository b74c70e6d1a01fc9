using DcrCbf.Control;
using DcrCbf.Dynamics;
using DcrCbf.IO;
using DcrCbf.Scenarios.Toml;

namespace DcrCbf.Scenarios.Walls;

/// <summary>Reads one [[wall]].</summary>
internal static class WallReader
{
    /// <summary>A wall has one of these keys, which gives its kind and its place.</summary>
    private static readonly (string Key, WallKind Kind)[] Places =
    [
        ("offset", WallKind.Plane),
        ("max_radius", WallKind.MaxRadius),
        ("min_radius", WallKind.MinRadius),
        ("max_slew", WallKind.MaxSlew),
        ("min_slew", WallKind.MinSlew),
    ];

    public static string KeyOf(WallKind kind) => Places.Single(place => place.Kind == kind).Key;

    public static string NameOf(Section section, int index)
    {
        string name = section.Text("name") ?? $"wall {index + 1}";
        return name.Length is > 0 and <= InputLimits.NameLength && name.All(UserText.IsPrintable)
            ? name
            : throw section.Error("name", $"should be 1 to {InputLimits.NameLength} printable characters.");
    }

    public static Wall Read(Section section, int index)
    {
        (string key, WallKind kind) = ChoosePlace(section);
        bool isRadius = kind is WallKind.MaxRadius or WallKind.MinRadius;
        double value = section
            .Number(key, isRadius ? GuardReader.Length with { Least = 1e-3 } : GuardReader.Length)!
            .Value;
        var wall = new Wall(NameOf(section, index), kind, Normal: default, Wall.SignOf(kind) * value)
        {
            IsOn = section.Flag("on") ?? true,
            IsRequired = section.Flag("required") ?? false,
        };
        return kind == WallKind.Plane ? WithNormal(section, wall) : wall;
    }

    /// <summary>The table from which a wall is read.</summary>
    public static TomlNode Write(Wall wall)
    {
        var table = new Table
        {
            ["name"] = wall.Name,
            [KeyOf(wall.Kind)] = wall.Sign * wall.Offset,
            ["on"] = new(wall.IsOn),
            ["required"] = new(wall.IsRequired),
        };
        if (wall.Kind == WallKind.Plane)
        {
            table["normal"] = new[] { wall.Normal.X, wall.Normal.Y, wall.Normal.Z };
        }

        return table;
    }

    private static (string Key, WallKind Kind) ChoosePlace(Section section)
    {
        (string Key, WallKind Kind)[] given = [.. Places.Where(place => section.Has(place.Key))];
        if (given.Length == 0)
        {
            throw section.Error(
                "offset",
                "is missing. A wall has a normal and an offset, or one of max_radius, min_radius, max_slew and min_slew."
            );
        }

        if (given.Length > 1 || (given[0].Kind != WallKind.Plane && section.Has("normal")))
        {
            string other = given.Length > 1 ? given[0].Key : "normal";
            throw section.Error(given[^1].Key, $"cannot stand beside {other}. Write a [[wall]] for each.");
        }

        return given[0];
    }

    private static Wall WithNormal(Section section, Wall wall)
    {
        Vector3 normal = GuardReader.ReadVector(section, "normal") ?? throw section.Missing("normal");
        if (normal.Length < 1e-6)
        {
            throw section.Error("normal", $"of {wall.QuotedName} is zero. It should point from the arm into the wall.");
        }

        double offset = wall.Offset / normal.Length;
        return GuardReader.Length.Holds(offset)
            ? wall with
            {
                Normal = 1 / normal.Length * normal,
                Offset = offset,
            }
            : throw section.Error(
                "offset",
                $"puts the wall {offset.Show()} m away, and should be {GuardReader.Length}."
            );
    }
}
