using DcrCbf.Dynamics;
using DcrCbf.IO;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Walls;
using DcrCbf.Simulation;

namespace DcrCbf.Verification.Checks;

/// <summary>What the walls keep clear, how far before them the arm stops, and whether that leaves it room.</summary>
public sealed class WallCheck
{
    private readonly ScenarioFile file;
    private readonly Site site;
    private readonly Standoff standoff;

    /// <summary>The sampled poses and the start.</summary>
    private readonly double[][] poses;

    public WallCheck(Scenario scenario)
    {
        file = scenario.File;
        site = file.Site;
        standoff = new Standoff(site, scenario.Tuning.Settings);
        poses = [file.Run.Start, .. file.Poses.All];
        Margins = [.. site.Walls.Select(MarginOf)];
    }

    public IReadOnlyList<WallMargin> Margins { get; }

    public IEnumerable<Finding> Findings() => site.HasWalls ? [Guards(), Room(), .. Start(), .. Reach()] : Unused();

    private static string Show(Guard guard) =>
        $"'{guard.Link}' at {new[] { guard.Xyz.X, guard.Xyz.Y, guard.Xyz.Z }.Show()}"
        + (guard.Radius > 0 ? $" with a radius of {guard.Radius.Show()} m" : "");

    private WallMargin MarginOf(Wall wall, int index)
    {
        double[] margins = [.. poses.Select(pose => standoff.ForJoints(index, pose))];
        return new WallMargin(wall.Name, wall.Unit, standoff.ForTilt(index), margins.Min(), margins.Max());
    }

    private Finding[] Unused() =>
        site.Guards.Count > 0
            ? [new("guards", Outcome.Warn, Basis.Proven, "There is no [[wall]], so a [[guard]] keeps nothing clear.")]
            : [];

    /// <summary>A robot file does not say where its last link ends, nor how thick any link is.</summary>
    private Finding Guards()
    {
        string guards = string.Join("; ", site.Guards.Select(Show));
        return site.DerivedGuards
            ? new(
                "guards",
                Outcome.Warn,
                Basis.Estimated,
                $"These points are derived from the robot, and the tip is a guess: {guards}. "
                    + "Measure the arm, and write a [[guard]] for each part that must stay clear."
            )
            : new("guards", Outcome.Pass, Basis.Proven, $"The walls keep these clear, and nothing else: {guards}.");
    }

    private Finding Room()
    {
        double share = standoff.ClearShare(poses);
        if (share > 0)
        {
            return new(
                "room",
                Outcome.Pass,
                Basis.Sampled,
                $"{share:P1} of the poses are clear of all walls and margins."
            );
        }

        double[] roomiest = poses.Select(standoff.Room).MaxBy(room => room.Min())!;
        Wall wall = site.Walls[Array.IndexOf(roomiest, roomiest.Min())];
        string text =
            $"The margins leave the arm no room. Move {wall.QuotedName} out by {Finding.AtLeast(-roomiest.Min())} "
            + $"{wall.Unit} or more, or lower envelope.tilt or controller.margin.";
        return new("room", Outcome.Fail, Basis.Sampled, text);
    }

    private IEnumerable<Finding> Start()
    {
        double[] distances = site.Distances(file.Run.Start);
        return Finding.Of(
            "start and walls",
            Basis.Proven,
            "The arm starts behind every wall.",
            site.Walls.Select(Beyond)
        );

        string? Beyond(Wall wall, int i) =>
            wall.IsOn && distances[i] < 0
                ? $"The arm starts {(-distances[i]).Show()} {wall.Unit} beyond {wall.QuotedName}. Change run.start."
                : null;
    }

    /// <summary>A wall that no guard can reach may have the wrong sign or unit, unless it is there for the host to set.</summary>
    private IEnumerable<Finding> Reach()
    {
        double[][] room = [.. poses.Select(standoff.Room)];
        return Finding.Of(
            "reach",
            Basis.Sampled,
            "Each wall limits the arm, or waits for the host.",
            site.Walls.Select(OutOfReach),
            Outcome.Warn
        );

        string? OutOfReach(Wall wall, int i) =>
            wall is { IsOn: true, IsRequired: false } && room.Min(pose => pose[i]) is > 0 and var least
                ? $"No guard comes within {least.Show(2)} {wall.Unit} of {wall.QuotedName}, so it limits nothing. "
                    + "Check its sign and its unit; if the host is to set it, add required = true or on = false."
                : null;
    }
}
