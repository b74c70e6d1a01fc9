using DcrCbf.Control;
using DcrCbf.Dynamics;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Walls;
using DcrCbf.Simulation;
using DcrCbf.Tests.Support;

namespace DcrCbf.Tests.Walls;

/// <summary>A machine of each kind among walls. Each is tuned once, whatever walls it is then given.</summary>
internal static class Machines
{
    public const string Torque = "torque";
    public const string Valves = "valves";
    public const string Servos = "servos";

    /// <summary>It has a prismatic joint, and takes torques.</summary>
    public const string Telehandler = "telehandler";

    private const string Roadside = """
        guard = [
          { link = 'boom', xyz = [5.7, 0, 0], radius = 0.3 },
          { link = 'stick', xyz = [2.9, 0, 0], radius = 0.2 },
          { link = 'bucket', xyz = [1.45, 0, 0] },
        ]
        wall = [{ normal = [0, 0, 1], offset = 5.8 }, { normal = [0, 0, -1], offset = 2 }, { normal = [0, 1, 0], offset = 6.5 }]
        """;

    private const string Cell = """
        wall = [{ normal = [0, 0, 1], offset = 1 }, { normal = [0, 0, -1], offset = 0 }, { normal = [0, 1, 0], offset = 0.6 }]
        """;

    private const string Yard = """
        wall = [{ normal = [0, 0, 1], offset = 5 }, { normal = [0, 1, 0], offset = 4 }, { max_radius = 6.5 }]
        """;

    public static TheoryData<string> All => [Torque, Valves, Servos, Telehandler];

    public static Scenario Named(string name) =>
        name switch
        {
            Torque => Examples.With("", "walls"),
            Valves => Examples.With(Roadside, "hydraulic-excavator"),
            Servos => Examples.With(Cell, "servo-arm"),
            _ => Examples.With(Yard, "telehandler"),
        };

    public static Scenario Among(this Scenario scenario, params Wall[] walls) => scenario.WithWalls(walls);

    public static Scenario Running(this Scenario scenario, RunSetup run) =>
        new(scenario.File with { Run = run }, scenario.Tuning);

    public static Wall Plane(Vector3 normal, double offset, string name = "plane") =>
        new(name, WallKind.Plane, 1 / normal.Length * normal, offset);

    /// <summary>The wall, moved to a distance from the nearest guard at a position.</summary>
    public static Wall At(this Wall wall, Scenario scenario, double[] position, double distance) =>
        wall with
        {
            Offset = wall.Offset + distance - (scenario.File.Site with { Walls = [wall] }).Distances(position)[0],
        };
}
