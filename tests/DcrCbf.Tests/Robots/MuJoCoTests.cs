using DcrCbf.Dynamics;
using DcrCbf.Physics;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Signals;
using DcrCbf.Tests.Support;

namespace DcrCbf.Tests.Robots;

/// <summary>
/// The plant gets the torques that MuJoCo's excavator got, without feedback, and must move as that did.
/// </summary>
public class MuJoCoTests
{
    /// <summary>In rad, after 3 s and 0.4 rad of travel. A stop is found only to within a step.</summary>
    private const double UsualTolerance = 1e-3;

    private const double FineTolerance = 3e-5;
    private const long FineStep = 100 * Clock.Microsecond;

    public static TheoryData<string, string> Runs =>
        new()
        {
            { "rigid", "" },
            { "tilted", "tilt = 0.2\ntilt_direction = 1" },
            { "flexible", "stiffness = [4e7, 2e8, 3e7, 3e6]" },
        };

    [Theory]
    [MemberData(nameof(Runs))]
    public void ThePlantFollowsAtItsUsualStep(string run, string plant) =>
        Assert.InRange(LargestDifference(run, plant, Clock.Second), 0, UsualTolerance);

    [Theory]
    [MemberData(nameof(Runs))]
    public void ItFollowsMoreCloselyInFineSteps(string run, string plant) =>
        Assert.InRange(LargestDifference(run, plant, FineStep), 0, FineTolerance);

    [Theory]
    [InlineData("rigid", "rotor_error = 0.02")]
    [InlineData("tilted", "tilt = 0.2\ntilt_direction = 1.01")]
    [InlineData("flexible", "stiffness = [4e7, 2e8, 3e7, 2e6]")]
    public void ASlightlyDifferentPlantWouldBeNoticed(string run, string plant) =>
        Assert.InRange(LargestDifference(run, plant, FineStep), 5 * FineTolerance, 1);

    /// <param name="plantKeys">Added to the scenario's last table.</param>
    private static double LargestDifference(string run, string plantKeys, long longestStep)
    {
        string path = Repo.Data("mujoco/scenario.toml");
        ScenarioFile scenario = ScenarioFile.Parse(File.ReadAllText(path) + plantKeys, path);
        var expected = new TraceFile(Repo.Data($"mujoco/{run}.csv"));
        var plant = new Plant(scenario, scenario.Run) { Origin = 0 };
        Array.ForEach(PerJoint.Indices, joint => plant.SetBrake(joint, open: true, time: 0));
        double largest = 0;
        long now = 0;
        foreach ((int row, double time) in expected.Times.Index())
        {
            while (now < Clock.Nanoseconds(time))
            {
                now = Math.Min(now + longestStep, Clock.Nanoseconds(time));
                plant.AdvanceTo(now);
            }

            foreach (int i in PerJoint.Indices)
            {
                largest = Math.Max(largest, Math.Abs(plant.Position[i] - expected.Position[i][row]));
                plant.SetCommand(i, expected.Torque[i][row], now);
            }
        }

        return largest;
    }
}
