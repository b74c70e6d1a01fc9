using DcrCbf.Control;
using DcrCbf.Dynamics;
using DcrCbf.Physics;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Options;
using DcrCbf.Scenarios.Signals;
using DcrCbf.Scenarios.Walls;
using DcrCbf.Simulation;
using DcrCbf.Simulation.Running;
using DcrCbf.Tests.Support;
using Xunit.Abstractions;

namespace DcrCbf.Tests.Walls;

[Trait(Category.Name, Category.Slow)]
public sealed class WallLawTests(ITestOutputHelper output)
{
    private static readonly Vector3 Up = new(0, 0, 1);

    public static IEnumerable<object[]> MachinesAndCommands =>
        from machine in (string[])[Machines.Torque, Machines.Valves, Machines.Servos]
        from quantity in Enum.GetValues<Quantity>()
        where quantity != Quantity.Torque || machine == Machines.Torque
        select new object[] { machine, quantity };

    /// <param name="move">Toward the arm, in m.</param>
    /// <param name="tilt">About the x axis, and then the turn about the upright one, in rad.</param>
    [Theory]
    [InlineData(0, 0, 0)]
    [InlineData(0.5, 0, 0)]
    [InlineData(-0.5, 0, 0.4)]
    [InlineData(0, 0.1, -0.3)]
    [InlineData(0.3, -0.08, 0.8)]
    public void TheExampleComesNearEachWallAndCrossesNone(double move, double tilt, double turn)
    {
        Scenario example = Machines.Named(Machines.Torque);
        Matrix3 rotation =
            Matrix3.FromQuaternion(Math.Sin(turn / 2) * Up, Math.Cos(turn / 2))
            * Matrix3.FromQuaternion(Math.Sin(tilt / 2) * Vector3.UnitX, Math.Cos(tilt / 2));
        IEnumerable<Wall> walls = example.File.Site.Walls.Select(wall =>
            wall with
            {
                Normal = rotation * wall.Normal,
                Offset = wall.Offset - move,
            }
        );

        RunResult result = example.Among([.. walls]).Simulate();
        output.WriteLine(
            $"moved {move}, tilted {tilt}, turned {turn}: {string.Join(", ", result.Walls.Clearance.Select(least => $"{least:F3}"))}"
        );
        Assert.True(result.Passed);
        Assert.All(result.Walls.Clearance, least => Assert.InRange(least, 0, 0.35));
    }

    [Fact]
    public void WithoutItsWallsTheExampleCrossesEachByMetres()
    {
        Scenario example = Machines.Named(Machines.Torque);
        Scenario open = example.Among(Machines.Plane(Up, 100));
        WallWatch watch = RunLibrary(example, example.File.Run, open.CreateFilter());
        Assert.All(watch.Clearance, least => Assert.InRange(least, -10, -1));
    }

    [Fact]
    public void TheLibrarysFilterKeepsTheWallsInBothForms()
    {
        Scenario example = Machines.Named(Machines.Torque);
        SafetyFilter plain = SafetyFilter.Create(example.Firmware.FilterSettings, example.Firmware.CreateModel());
        WallWatch watch = RunLibrary(example, example.File.Run, example.CreateFilter());
        Assert.All(watch.Clearance, least => Assert.InRange(least, 0, 0.35));
        Assert.Equal(watch.Clearance, RunLibrary(example, example.File.Run, plain).Clearance);
    }

    [Theory]
    [MemberData(nameof(MachinesAndCommands))]
    public void FarFromEveryWallTheCommandsAreThoseWithoutWalls(string machine, Quantity quantity)
    {
        Scenario near = Machines.Named(machine);
        double far = 5 * near.Tuning.Settings.Site.Reach;
        Scenario scenario = near.Among([.. near.File.Site.Walls.Select(wall => wall with { Offset = far })]);
        RunSetup run = ToAndFro(scenario, quantity);
        float[][] with = Commands(scenario, run);
        float[][] without = Commands(scenario.Among(), run);
        Assert.Contains(without, command => command.Any(value => value != 0));
        Assert.Equal(without, with);
    }

    [Theory]
    [MemberData(nameof(MachinesAndCommands))]
    public void AnArmThatIsDrivenIntoANarrowCornerStaysInIt(string machine, Quantity quantity)
    {
        Scenario open = Machines.Named(machine);
        double reach = open.Tuning.Settings.Site.Reach;
        double[] start = machine == Machines.Servos ? [0, 1.2, -2.2, -0.5] : [0, 0.5, -2.2, -1.2];
        Vector3[] normals = [new(0.5, 1, 0), new(0.5, -1, 0), new(0.5, 0, 1)];
        Scenario scenario = open.Among([
            .. normals.Select((normal, i) => Machines.Plane(normal, 0, $"side {i}").At(open, start, 0.2 * reach)),
        ]);
        RunResult result = new Rig(scenario, ToAndFro(scenario, quantity) with { Start = start }).Run();
        Assert.True(result.Passed, result.Walls.DescribeWorst());

        var standoff = new Standoff(scenario.File.Site, scenario.Tuning.Settings);
        double leastRoom = Enumerable
            .Range(0, result.Trace.Count)
            .Min(sample => standoff.Room(result.Trace[Signal.Position, sample].ToArray()).Min());
        Assert.True(leastRoom < 0.05 * reach, $"The arm stayed {leastRoom} m before the margins.");
    }

    [Theory]
    [MemberData(nameof(MachinesAndCommands))]
    public void AnArmThatStartsBeyondAWallMayOnlyComeBack(string machine, Quantity quantity)
    {
        Scenario open = Machines.Named(machine);
        double reach = open.Tuning.Settings.Site.Reach;
        double[] start = machine == Machines.Servos ? [0, 0.9, -0.3, 0] : [0, 0.7, -0.7, 0];
        Scenario scenario = open.Among(Machines.Plane(Up, 0).At(open, start, -0.08 * reach));
        double[] up = [0, 1, 1, 1];
        double[] down = [0, -0.5, -0.5, -0.5];
        RunSetup run = Levers(scenario, quantity, [0, 3, 7], [up, down, up]) with { Start = start, Duration = 14 };

        RunResult result = new Rig(scenario, run).Run();
        double[] distances =
        [
            .. Enumerable
                .Range(0, result.Trace.Count)
                .Select(i => scenario.File.Site.Distances(result.Trace[Signal.Position, i])[0]),
        ];
        int back = (int)(7 / scenario.File.Period);
        output.WriteLine($"{machine}, {quantity}: went {distances[0] - distances.Min():F3} m farther");
        Assert.Null(result.Fault);
        Assert.InRange(distances[0] - distances.Min(), 0, 0.005 * reach);
        Assert.InRange(distances[back..].Min(), 0, 0.25 * reach);
    }

    /// <summary>The boom's head reaches 6.15 m with the boom level, where its joint's margin has no lever.</summary>
    [Theory]
    [InlineData(6.149)]
    [InlineData(6.1498)]
    public void AWallThatGrazesTheTopOfAnArcIsNotPassed(double radius)
    {
        Scenario scenario = Machines
            .Named(Machines.Torque)
            .Among(new Wall("reach", WallKind.MaxRadius, default, radius));
        double[] start = [0, 0.5, -2.6, -1.5];
        RunSetup run = Levers(
            scenario,
            Quantity.Position,
            [0],
            [
                [0, -1, -1, -1],
            ]
        ) with
        {
            Start = start,
            Duration = 8,
        };
        RunResult result = new Rig(scenario, run).Run();
        Assert.True(result.Passed, result.Walls.DescribeWorst());
        Assert.InRange(result.Walls.Clearance[0], 1e-3, 0.05);
    }

    [Fact]
    public void ASwingWithoutEndStopsStaysBetweenItsSlewLimitsHoweverItsTurnsAreCounted()
    {
        const string Changes = """
            robot = { lower = [-inf, -0.7, -2.65, -2.4], upper = [inf, 1.05, -0.5, 0.65] }
            wall = [{ min_slew = 2 }, { max_slew = 4.5 }]
            """;
        Scenario scenario = Examples.With(Changes, "walls");
        RunSetup run = Levers(
            scenario,
            Quantity.Velocity,
            [0, 12],
            [
                [1, 0, 0, 0],
                [-1, 0, 0, 0],
            ]
        ) with
        {
            Start = [3 - 2 * Math.Tau, 0.2, -1.6, -0.9],
            Duration = 28,
        };
        RunResult result = new Rig(scenario, run).Run();
        Assert.True(result.Passed);
        Assert.All(result.Walls.Clearance, least => Assert.InRange(least, 0, 0.15));
    }

    private static RunSetup ToAndFro(Scenario scenario, Quantity quantity) =>
        Levers(
            scenario,
            quantity,
            [0, 4, 9],
            [
                [1, 1, 1, 1],
                [-1, -1, 1, 1],
                [1, 1, -1, -1],
            ]
        ) with
        {
            Duration = 12,
        };

    /// <param name="levers">From −1 to 1: shares of the speed or the effort, or of a range from its middle.</param>
    private static RunSetup Levers(Scenario scenario, Quantity quantity, double[] times, double[][] levers)
    {
        JointLimits limits = scenario.File.Limits;
        double Target(int i, double lever) =>
            quantity switch
            {
                Quantity.Position => limits.Middle(i) + lever * limits.Range(i),
                Quantity.Velocity => lever * limits.Velocity[i],
                _ => lever * limits.Effort[i],
            };
        return scenario.File.Run with
        {
            Quantity = quantity,
            Reference = Reference.Stepping(times, [.. levers.Select(row => PerJoint.Of(i => Target(i, row[i])))]),
        };
    }

    private static WallWatch RunLibrary(Scenario scenario, RunSetup run, SafetyFilter filter)
    {
        var loop = new FilterLoop(scenario.File, run, filter);
        loop.Plant.Walls = WallWatch.Of(scenario.File, run, scenario.Tuning.Settings);
        while (!loop.Finished)
        {
            loop.Step();
        }

        Assert.False(loop.Failed);
        return loop.Plant.Walls;
    }

    private static float[][] Commands(Scenario scenario, RunSetup run)
    {
        SafetyFilter filter = SafetyFilter.Create(scenario.Tuning.Settings, scenario.Firmware.CreateModel());
        var loop = new FilterLoop(scenario.File, run, filter);
        List<float[]> commands = [];
        while (!loop.Finished)
        {
            loop.Step();
            commands.Add([.. filter.Command]);
        }

        return [.. commands];
    }
}
