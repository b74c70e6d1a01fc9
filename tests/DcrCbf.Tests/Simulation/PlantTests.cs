using DcrCbf.Dynamics;
using DcrCbf.Physics;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Signals;
using DcrCbf.Simulation;
using DcrCbf.Tests.Support;

namespace DcrCbf.Tests.Simulation;

/// <summary>Each effect of the plant against its closed form. The swing moves, and brakes hold the rest.</summary>
public class PlantTests
{
    private const string Rotor = "drives = { gear_ratio = 100, rotor_inertia = 2 }";
    private const double RotorAtJoint = 20_000;

    private static readonly double LinkInertia = Examples
        .FullSpeed.Arm.Evaluate(Examples.FullSpeed.File.Run.Start, new double[4])
        .Mass[0][0];

    [Theory]
    [InlineData(0)]
    [InlineData(0.15)]
    public void ARotorCountsWithTheSquareOfItsGearRatio(double error)
    {
        Plant plant = Swinging($"{Rotor}\nplant.rotor_error = {TomlNumber(error)}", torque: 10_000, seconds: 1);
        Assert.Equal(10_000 / (LinkInertia + (1 + error) * RotorAtJoint), plant.Velocity[0], 1e-6);
    }

    [Theory]
    [InlineData(2900, 0)]
    [InlineData(3100, 2100)]
    public void AJointBreaksLooseAtItsStictionAndThenHasCoulombFriction(double torque, double net)
    {
        Plant plant = Swinging("plant = { stiction = 3000, coulomb = 1000 }", torque, seconds: 1);
        Assert.Equal(net / LinkInertia, plant.Velocity[0], 0.01 * net / LinkInertia);
    }

    [Fact]
    public void AMotorNearsItsNoLoadSpeedExponentially()
    {
        Plant plant = Swinging("drives = { gear_ratio = 100, no_load_speed = 50 }", torque: 70_000, seconds: 1);
        Assert.Equal(0.5 * (1 - Math.Exp(-70_000 / (0.5 * LinkInertia))), plant.Velocity[0], 1e-5);
    }

    [Theory]
    [InlineData("velocity_lag = 0.02", 0.02)]
    [InlineData("differenced_velocity = true", 0.005)]
    public void AVelocityReadingTrailsARampByItsLag(string keys, double lag)
    {
        Plant plant = Swinging($"plant = {{ {keys} }}", torque: 10_000, seconds: 0.99);
        plant.Measure(0, Clock.Nanoseconds(0.99));
        Assert.Equal(10_000 / LinkInertia * (1 - lag), plant.Measure(0, Clock.Second).Velocity, 1e-6);
    }

    [Fact]
    public void OnATiltedBaseTheArmSwingsDownhill()
    {
        Plant downhill = Swinging("plant = { tilt = 0.1, tilt_direction = 1.5707963 }", torque: 0, seconds: 0.1);
        Assert.InRange(downhill.Velocity[0], 1e-4, 1);

        // To the boom, a base that leans forward is the same as being lowered.
        ScenarioFile file = Examples.With("plant.tilt = 0.1").File;
        var leaning = new ArmDynamics(file.Segments) { Up = file.Run.Plant.Up };
        leaning.Evaluate([0, 0.2, -1.6, -0.9], new double[4]);
        Assert.Equal(file.Arm.Evaluate([0, 0.1, -1.6, -0.9], new double[4]).Bias[1], leaning.Bias[1], 1e-6);
    }

    [Fact]
    public void ARotorCrossesHalfItsPlayAloneAndThenTakesTheLinkAlong()
    {
        const string Keys = $"{Rotor}\nplant.backlash = [0.01, 0, 0, 0]";
        Assert.Equal(0, Swinging(Keys, torque: 10_000, seconds: 0.13).Velocity[0], 1e-6);

        Plant later = Swinging(Keys, torque: 10_000, seconds: 1);
        Assert.Equal(10_000 / (LinkInertia + RotorAtJoint), later.Velocity[0], 1e-4);
        Assert.Equal(0.005, later.Measure(0, Clock.Second).Position - later.Position[0], 1e-5);
    }

    [Fact]
    public void AFlexibleJointRingsAtItsMode()
    {
        const string Keys = $"{Rotor}\nplant.stiffness = [1e7, inf, inf, inf]";
        double halfPeriod = Math.PI / Math.Sqrt(1e7 * (1 / LinkInertia + 1 / RotorAtJoint));
        Plant plant = Swinging(Keys, torque: 10_000, halfPeriod);
        double steadyTwist = 10_000 * LinkInertia / (LinkInertia + RotorAtJoint) / 1e7;
        double twist = plant.Measure(0, Clock.Nanoseconds(halfPeriod)).Position - plant.Position[0];
        Assert.Equal(1 + Math.Exp(-Math.PI * Uncertainty.GearDamping), twist / steadyTwist, 0.01);
    }

    /// <summary>An arm that points up has next to no inertia about its waist, whose mode is then far faster than a step.</summary>
    [Theory]
    [InlineData(1.45)]
    [InlineData(1.5)]
    public void ALightLinkOnAStiffGearRattlesAsItDoesWithFineSteps(double shoulder)
    {
        Scenario arm = Examples.With("", "servo-arm");
        PlantSetup own = arm.File.Run.Plant;
        Uncertainty gears = own.Errors with
        {
            Payload = 0,
            Backlash = [0.004, 0, 0, 0],
            Stiffness = [2e5, 2e5, 4e4, 600],
        };
        RunSetup run = arm.File.Run with
        {
            Start = [0, shoulder, 0, 0],
            Duration = 0.6,
            Reference = Reference.Stepping(
                [0],
                [
                    [0.01, 1.65, 0, 0],
                ]
            ),
            Plant = own with { Errors = gears },
        };
        Assert.InRange(FastestWaist(step: 0.005) / FastestWaist(step: 0.0001), 0.7, 1.3);

        double FastestWaist(double step)
        {
            var loop = new FilterLoop(arm.File, run, arm.CreateFilter()) { Plant = { LongestStep = step } };
            while (!loop.Finished)
            {
                loop.Step();
            }

            return loop.Plant.Extremes.Fastest[0];
        }
    }

    [Fact]
    public void ALoadThatIsDroppedNoLongerHasToBeMoved()
    {
        const string Keys = "plant = { payload = 1000, payload_step = 1000, payload_times = [0.5] }";
        double half = Swinging(Keys, torque: 10_000, seconds: 0.5).Velocity[0];
        Assert.InRange(half, 0, 0.8 * 5000 / LinkInertia);
        Assert.Equal(5000 / LinkInertia, Swinging(Keys, torque: 10_000, seconds: 1).Velocity[0] - half, 1e-6);
    }

    private static string TomlNumber(double value) => Scenarios.Toml.TomlWriter.Literal(value);

    private static Plant Swinging(string changes, double torque, double seconds)
    {
        ScenarioFile file = Examples.With(changes).File;
        var plant = new Plant(file, file.Run with { Disturbances = [] }) { Origin = 0 };
        plant.SetCommand(0, torque, time: 0);
        plant.SetBrake(0, open: true, time: 0);
        plant.AdvanceTo(Clock.Nanoseconds(seconds));
        return plant;
    }
}
