using DcrCbf.IO;
using DcrCbf.Node.Host;
using DcrCbf.Scenarios.Toml;

namespace DcrCbf.Scenarios.Walls;

/// <summary>A [[wall_command]]: what the simulated host tells one wall. At time 0 it does so before it arms.</summary>
/// <param name="Wall">Its place among the scenario's walls.</param>
/// <param name="Value">What the wall is set to, in the sense of its own key.</param>
public sealed record WallCommand(WallAction Kind, int Wall, double Time, double Value)
{
    public static WallCommand[] ReadAll(Section root)
    {
        string[] names = [.. root.Tables("wall").Select(WallReader.NameOf)];
        return
        [
            .. root.Tables("wall_command").Select(section => Read(section, names)).OrderBy(command => command.Time),
        ];
    }

    private static WallCommand Read(Section section, string[] names)
    {
        WallAction kind = section.Choice<WallAction>("kind") ?? WallAction.Set;
        string name = section.Text("wall") ?? throw section.Missing("wall");
        if (!names.Contains(name))
        {
            string hint = names.Length > 0 ? UserText.Suggest(name, names) : "The scenario has no [[wall]].";
            throw section.Error("wall", $"names '{UserText.Shorten(name)}', and there is no such wall. {hint}");
        }

        double time = section.Number("time", Bounds.Time) ?? 0;
        double? value = kind == WallAction.Set ? section.Number("value", GuardReader.Length) : 0;
        section.RefuseUnused(kind);
        return new WallCommand(kind, Array.IndexOf(names, name), time, value ?? throw section.Missing("value"));
    }
}
