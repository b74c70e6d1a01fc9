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
    /// <summary>In s. The tip has met the wall by then.</summary>
    private const double Met = 2;

    private const double Window = 0.5;
    private const int Windows = 6;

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
        double[][] path = Follow(scenario, course, course.Into + course.Along);
        double[] shares = SharesOfSpeed(scenario, course, path);

        // A load sways a hydraulic arm without any wall, too.
        Scenario open = scenario.Among(Machines.Plane(course.Into, 100));
        double[] free = SharesOfSpeed(open, course, Follow(open, course, course.Along));
        var standoff = new Standoff(scenario.File.Site, scenario.Tuning.Settings);
        double farthest = path.Max(position => standoff.Room(position)[0]);
        output.WriteLine(
            $"{machine}, {name}: {shares.Average():P0}, at least {shares.Min():P0}; without the wall {free.Average():P0}, "
                + $"at least {free.Min():P0}; up to {farthest:F2} m before the margin"
        );
        Assert.InRange(shares.Average(), 0.7, 1.3);
        Assert.InRange(farthest, 0, 1.5 * course.Speed / scenario.Tuning.Settings.Site.SlideRate);
    }

    /// <summary>The joints' positions at the ends of the windows.</summary>
    private static double[][] Follow(Scenario scenario, Course course, Vector3 direction)
    {
        var joystick = new TipJoystick(scenario.File, course.Speed * direction);
        RunSetup run = scenario.File.Run with
        {
            Start = course.Start,
            Duration = Met + Windows * Window,
            Quantity = Quantity.Velocity,
            Reference = joystick,
        };
        var rig = new Rig(scenario, run);
        joystick.Plant = rig.Machine.Plant;
        RunResult result = rig.Run();
        Assert.True(result.Passed);
        IEnumerable<int> samples = Enumerable
            .Range(0, Windows + 1)
            .Select(i => (int)((Met + i * Window) / scenario.File.Period) - 1);
        return [.. samples.Select(sample => result.Trace[Signal.Position, sample].ToArray())];
    }

    private static double[] SharesOfSpeed(Scenario scenario, Course course, double[][] path)
    {
        double[] travel = [.. path.Select(position => course.Along.Dot(scenario.File.Site.Centres(position)[^1]))];
        return [.. travel.Zip(travel.Skip(1), (from, to) => (to - from) / Window / course.Speed)];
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
