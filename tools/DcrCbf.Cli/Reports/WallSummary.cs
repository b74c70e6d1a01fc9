using DcrCbf.Cli.Output;
using DcrCbf.IO;
using DcrCbf.Physics;
using DcrCbf.Scenarios.Walls;

namespace DcrCbf.Cli.Reports;

/// <summary>How the walls fared in one run.</summary>
/// <param name="log">Null where nobody listened to the node.</param>
internal sealed class WallSummary(Site site, WallWatch watch, WallLog? log)
{
    public TextTable Table() =>
        new TextTable("Wall", "Held at the end", "Least distance", "Nearest guard").With(site.Walls.Select(Row));

    /// <summary>The guards that the scenario does not name, and the node's answers to the host.</summary>
    public IEnumerable<string> Lines()
    {
        if (site.DerivedGuards)
        {
            IEnumerable<string> guards = site.Guards.Select(guard => $"{guard.Link} at {Place(guard).Show()}");
            yield return $"Guards, derived from the robot: {Wording.List(guards)}.";
        }

        var wording = new WallWording(site.Walls);
        foreach ((double time, var status) in log?.Entries ?? [])
        {
            yield return $"At {time:F2} s, {wording.Setting(status)}.";
        }
    }

    public IEnumerable<object> Figures() =>
        site.Walls.Select(
            (wall, i) =>
                new
                {
                    wall.Name,
                    wall.Unit,
                    Value = wall.Sign * watch.Offset[i],
                    Clearance = watch.Clearance[i],
                    NearestGuard = NearestLink(i),
                    Events = Events(i),
                }
        );

    private static double[] Place(Guard guard) => [guard.Xyz.X, guard.Xyz.Y, guard.Xyz.Z];

    private static string Length(Wall wall, double value, int digits, string otherwise) =>
        double.IsFinite(value) ? $"{value.Show(digits)} {wall.Unit}" : otherwise;

    private string[] Row(Wall wall, int index) =>
        [
            wall.Name,
            Length(wall, wall.Sign * watch.Offset[index], WallWording.SettingDigits, "off"),
            Length(wall, watch.Clearance[index], digits: 3, "never on"),
            NearestLink(index) ?? "",
        ];

    /// <summary>A slew limit counts no guard.</summary>
    private string? NearestLink(int wall) => site.Walls[wall].IsSlew ? null : watch.NearestGuard(wall)?.Link;

    private IEnumerable<object> Events(int wall) =>
        from entry in log?.Entries ?? []
        where entry.Status.Wall == wall
        select new
        {
            entry.Time,
            entry.Status.Answer,
            entry.Status.State,
            entry.Status.Value,
        };
}
