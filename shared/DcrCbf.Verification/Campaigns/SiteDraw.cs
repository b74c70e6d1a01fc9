using DcrCbf.Control;
using DcrCbf.Dynamics;
using DcrCbf.IO;
using DcrCbf.Physics;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Walls;
using DcrCbf.Simulation;

namespace DcrCbf.Verification.Campaigns;

/// <summary>
/// Draws other walls for a scenario, as many as it has: planes that face any way, cylinders and slew limits. Each cuts
/// off some of the poses that those before it have left.
/// </summary>
public sealed class SiteDraw(Scenario scenario, Random random)
{
    private const int MostTries = 50;

    /// <summary>Of the sampled poses. That many must be clear of the walls and their margins.</summary>
    private const double LeastRoom = 0.02;

    /// <summary>In m. The arm can reach across its own axis, where a smaller cylinder would mean nothing.</summary>
    private const double LeastRadius = 0.01;

    private readonly ScenarioFile file = scenario.File;

    public Scenario Draw() =>
        Enumerable.Range(0, MostTries).Select(_ => scenario.WithWalls(Walls())).FirstOrDefault(HasRoom)
        ?? throw new SourceLocation(file.Path).Error(
            $"the margins are so wide that {MostTries} random sets of walls all left the arm no room."
        );

    private static bool HasRoom(Scenario drawn) =>
        new Standoff(drawn.File.Site, drawn.Tuning.Settings).ClearShare(drawn.File.Poses.All) >= LeastRoom;

    private List<Wall> Walls()
    {
        int count = file.Site.Walls.Count;
        List<Wall> walls = file.Site.Swings && count >= 2 && random.OneIn(6) ? SlewLimits() : [];
        while (walls.Count < count)
        {
            Site site = file.Site with { Walls = walls, SlewCentre = null };
            double[][] clear = [.. file.Poses.All.Where(pose => site.Distances(pose).All(distance => distance > 0))];
            Wall wall = Placed(AnyShape($"wall {walls.Count + 1}"), clear);
            if (wall.Kind == WallKind.Plane || wall.Sign * wall.Offset > LeastRadius)
            {
                walls.Add(wall);
            }
        }

        return walls;
    }

    private List<Wall> SlewLimits()
    {
        double half = 0.5 * Math.Min(file.Limits.Range(0), SiteSettings.WidestSlew);
        return
        [
            new("wall 1", WallKind.MaxSlew, default, half * random.Uniform(0.2, 0.95) + file.Limits.Middle(0)),
            new("wall 2", WallKind.MinSlew, default, half * random.Uniform(0.2, 0.95) - file.Limits.Middle(0)),
        ];
    }

    private Wall AnyShape(string name)
    {
        if (file.Site.Swings && random.OneIn(4))
        {
            return new Wall(name, random.OneIn(2) ? WallKind.MaxRadius : WallKind.MinRadius, default, 0);
        }

        double height = random.Uniform(-1, 1);
        (double sine, double cosine) = Math.SinCos(random.Uniform(0, Math.Tau));
        double level = Math.Sqrt(1 - height * height);
        return new Wall(name, WallKind.Plane, new Vector3(level * cosine, level * sine, height), 0);
    }

    private Wall Placed(Wall wall, double[][] poses)
    {
        Site alone = file.Site with { Walls = [wall] };
        double[] extents = [.. poses.Select(pose => -alone.Distances(pose)[0]).Order()];
        double extent = extents[(int)(random.Uniform(0.5, 0.95) * extents.Length)];
        return wall with { Offset = Math.Round(extent, 3) + 1e-3 };
    }
}
