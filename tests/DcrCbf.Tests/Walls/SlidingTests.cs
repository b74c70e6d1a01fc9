using DcrCbf.Dynamics;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Walls;
using DcrCbf.Simulation;
using DcrCbf.Simulation.Running;
using DcrCbf.Tests.Support;
using Xunit.Abstractions;

namespace DcrCbf.Tests.Walls;

/// <summary>A joystick at 45° into a wall.</summary>
[Trait(Category.Name, Category.Slow)]
public sealed class SlidingTests(ITestOutputHelper output)
{
    private const double Duration = 5;

    /// <summary>In s. The tip has met the wall by then.</summary>
    private const double Met = 2;

    private const double Window = 0.5;

    private static readonly Vector3 X = new(1, 0, 0);
    private static readonly Vector3 Y = new(0, 1, 0);
    private static readonly Vector3 Z = new(0, 0, 1);

    private static readonly Dictionary<string, Course> OfExcavator = new()
    {
        ["drag along a floor"] = new([0, 0.1, -0.9, -0.5], -1 * Z, -1 * X, Speed: 0.6),
        ["swing along a floor"] = new([-0.5, 0.1, -1.4, -0.6], -1 * Z, Y, Speed: 1.5),
        ["swing along a ceiling"] = new([-0.15, 0.85, -0.8, 0.3], Z, Y, Speed: 0.4),
        ["along a side"] = new([0.9, 0.4, -1.3, -0.4], Y, -1 * X, Speed: 1),
        ["down a face"] = new([0, 0.7, -1.2, -0.4], X, -1 * Z, Speed: 0.6),
    };

    private static readonly Dictionary<string, Course> OfServoArm = new()
    {
        ["drag along a floor"] = new([0, 0.6, -1.1, -0.5], -1 * Z, -1 * X, Speed: 0.08),
        ["along a side"] = new([0.9, 1.1, -1.5, 0.2], Y, -1 * X, Speed: 0.12),
        ["down a face"] = new([0, 1.3, -1.3, -0.2], X, -1 * Z, Speed: 0.1),
    };

    public static IEnumerable<object[]> Courses =>
        from machine in (string[])[Machines.Torque, Machines.Valves, Machines.Servos]
        from course in CoursesOf(machine).Keys
        select new object[] { machine, course };

    [Theory]
    [MemberData(nameof(Courses))]
    public void TheTipKeepsItsSpeedAlongTheWall(string machine, string name)
    {
        Course course = CoursesOf(machine)[name];
        Scenario scenario = WithWallAhead(Machines.Named(machine), course);
        var joystick = new TipJoystick(scenario.File, course.Speed * (course.Into + course.Along));
        RunSetup run = scenario.File.Run with
        {
            Start = course.Start,
            Duration = Duration,
            Quantity = Quantity.Velocity,
            Reference = joystick,
        };
        var rig = new Rig(scenario, run);
        joystick.Plant = rig.Machine.Plant;
        RunResult result = rig.Run();

        double[] Position(double time) => [.. result.Trace[Signal.Position, (int)(time / scenario.File.Period) - 1]];
        double Travel(double time) => course.Along.Dot(scenario.File.Site.Centres(Position(time))[^1]);
        double[] times = [.. Enumerable.Range(1, (int)((Duration - Met) / Window)).Select(i => Met + i * Window)];
        double[] shares = [.. times.Select(time => (Travel(time) - Travel(time - Window)) / Window / course.Speed)];
        var standoff = new Standoff(scenario.File.Site, scenario.Tuning.Settings);
        double farthest = times.Max(time => standoff.Room(Position(time))[0]);
        output.WriteLine($"{machine}, {name}: {shares.Average():P0}, least {shares.Min():P0}; stands off {farthest:F3} m");
        Assert.True(result.Passed);
        Assert.InRange(shares.Min(), 0.7, 1.3);
        Assert.InRange(farthest, 0, course.Speed / scenario.Tuning.Settings.Site.SlideRate * 1.5);
    }

    private static Dictionary<string, Course> CoursesOf(string machine) =>
        machine == Machines.Servos ? OfServoArm : OfExcavator;

    /// <summary>Without it, the tip would use up its room in a second.</summary>
    private static Scenario WithWallAhead(Scenario machine, Course course)
    {
        Wall far = Machines.Plane(course.Into, 100);
        Scenario open = machine.Among(far);
        double room = new Standoff(open.File.Site, open.Tuning.Settings).Room(course.Start)[0];
        return machine.Among(far with { Offset = far.Offset - room + course.Speed });
    }

    /// <param name="Speed">Along the wall and into it alike, in m/s.</param>
    private sealed record Course(double[] Start, Vector3 Into, Vector3 Along, double Speed);
}
