using DcrCbf.Cli.Firmware;
using DcrCbf.Simulation;
using DcrCbf.Tests.Support;

namespace DcrCbf.Tests.Site;

/// <summary>The excavator with a ball of 0.3 m on its boom's head, so that distances can be worked out by hand.</summary>
internal static class Roadside
{
    public const int Roof = 0;
    public const int Road = 1;
    public const int Cab = 2;

    public const string ThreeWalls = """
        guard = [{ link = "boom", xyz = [5.7, 0, 0], radius = 0.3 }]
        wall = [
          { name = "roof", normal = [0, 0, 1], offset = 6 },
          { name = "road", normal = [0, 1, 0], offset = 5, on = false },
          { name = "cab", min_radius = 2 },
        ]

        """;

    /// <summary>The boom and the swing move for all of the run, up and toward the road.</summary>
    private const string Run = """
        run = { duration = 6, start = [0, 0.2, -1.6, -0.9] }
        reference = { kind = "steps", times = [0], targets = [[1.5, 1, -1.6, -0.9]] }

        """;

    public static string RequiredRoof =>
        ThreeWalls.Replace("offset = 6", "offset = 6, required = true", StringComparison.Ordinal);

    /// <summary>Of the ball's top. The boom's foot is at (0.15, 1.85).</summary>
    public static double Height(double boom = 0.2) => 1.85 + 5.7 * Math.Sin(boom) + 0.3;

    /// <summary>Of the ball's centre.</summary>
    public static double Radius(double boom = 0.2) => 0.15 + 5.7 * Math.Cos(boom);

    public static Scenario With(string tables = ThreeWalls) => Examples.With(Changes(tables));

    public static string SaveSite(this ScratchFolder folder, string tables = ThreeWalls) =>
        folder.Save(Changes(tables));

    /// <summary>Unless the tables name others, the drives are CANopen's, which know their position from the start.</summary>
    private static string Changes(string tables) =>
        Run + (tables.Contains("drives", StringComparison.Ordinal) ? "" : "drives.protocol = 'canopen'\n") + tables;
}
