using DcrCbf.Control;
using DcrCbf.Dynamics;
using DcrCbf.Files;
using DcrCbf.IO;
using DcrCbf.Robots;
using DcrCbf.Scenarios.Options;
using DcrCbf.Scenarios.Toml;

namespace DcrCbf.Scenarios.Walls;

/// <summary>Reads the guards and the walls, and refuses those that do not suit the arm or each other.</summary>
internal sealed class SiteReader
{
    private readonly Arm arm;
    private readonly IReadOnlyList<Section> sections;
    private readonly Wall[] walls;

    private SiteReader(Section root, Arm arm)
    {
        this.arm = arm;
        sections = AtMost(root, "wall", SiteSettings.MostWalls);
        walls = [.. sections.Select(WallReader.Read)];
    }

    /// <param name="poses">At least one of them must be clear of all walls.</param>
    public static Site Read(Section root, Arm arm, JointLimits limits, IEnumerable<double[]> poses)
    {
        var reader = new SiteReader(root, arm);
        Guard[] guards =
        [
            .. AtMost(root, "guard", SiteSettings.MostGuards).Select(guard => GuardReader.Read(guard, arm)),
        ];
        if (reader.walls.Length == 0)
        {
            return new Site(arm.Segments, guards, [], DerivedGuards: false, SlewCentre: null);
        }

        reader.RefuseTwins();
        reader.RefuseMisfits();
        bool derived = guards.Length == 0;
        double? centre = limits.IsEndless(0) ? reader.SlewCentre() : null;
        var site = new Site(arm.Segments, derived ? GuardReader.Derive(arm) : guards, reader.walls, derived, centre);
        reader.RefuseNoRoom(site, poses);
        return site;
    }

    private static IReadOnlyList<Section> AtMost(Section root, string key, int most)
    {
        IReadOnlyList<Section> tables = root.Tables(key);
        return tables.Count <= most
            ? tables
            : throw tables[most].Location.Error($"there are {tables.Count} [[{key}]] tables, and the most is {most}.");
    }

    private InputException Error(Wall wall, string cause) =>
        sections[Array.IndexOf(walls, wall)].Error(WallReader.KeyOf(wall.Kind), $"of {wall.QuotedName} {cause}");

    private void RefuseTwins()
    {
        for (int i = 0; i < walls.Length; i++)
        {
            if (walls[..i].Any(earlier => earlier.Name == walls[i].Name))
            {
                throw sections[i].Error("name", $"{walls[i].QuotedName} is given to two walls.");
            }
        }
    }

    private void RefuseMisfits()
    {
        foreach (
            int i in PerJoint.Indices.Where(i => arm.Segments[i].Carrier != (i == 0 ? null : arm.Joints[i - 1].Name))
        )
        {
            throw sections[0]
                .Location.Error(
                    $"walls need each joint to be mounted on the one before it, and '{arm.Joints[i].Name}' is carried "
                        + $"by '{arm.Segments[i].Carrier}'."
                );
        }

        Segment first = arm.Segments[0];
        if (!Site.IsUpright(first) && walls.FirstOrDefault(wall => wall.Kind != WallKind.Plane) is { } round)
        {
            throw Error(round, $"needs a first joint that turns about an upright axis, and '{first.Name}' does not.");
        }
    }

    /// <summary>A swing without end stops could come at a single slew limit from behind.</summary>
    private double? SlewCentre()
    {
        Wall[] slews = [.. walls.Where(wall => wall.IsSlew)];
        if (slews.Length == 0)
        {
            return null;
        }

        if (slews is not [{ IsOn: true } one, { IsOn: true } other] || one.Kind == other.Kind)
        {
            throw Error(
                slews[0],
                $"limits '{arm.Joints[0].Name}', which has no end stops. That takes one wall with min_slew and one "
                    + "with max_slew, and both on."
            );
        }

        return one.Offset + other.Offset <= SiteSettings.WidestSlew
            ? 0.5 * (one.Sign * one.Offset + other.Sign * other.Offset)
            : throw Error(other, $"is more than {SiteSettings.WidestSlew} rad from that of {one.QuotedName}.");
    }

    private void RefuseNoRoom(Site site, IEnumerable<double[]> poses)
    {
        double[][] distances = [.. poses.Select(pose => site.Distances(pose))];
        double[][] clear = distances;
        for (int i = 0; i < walls.Length; i++)
        {
            double most = distances.Max(pose => pose[i]);
            if (most <= 0)
            {
                string beyond = $"{Math.Abs(most).Show()} {walls[i].Unit}";
                throw Error(
                    walls[i],
                    $"leaves the arm no room: in every pose it is {beyond} or more beyond that wall."
                );
            }

            clear = [.. clear.Where(pose => pose[i] > 0)];
            if (clear.Length == 0)
            {
                string others = string.Join(", ", walls[..i].Select(wall => wall.QuotedName));
                throw Error(
                    walls[i],
                    $"leaves the arm no room beside {others}. If there is some, put run.start there."
                );
            }
        }
    }
}
