using DcrCbf.Compiler;
using DcrCbf.Dynamics;
using DcrCbf.Robots;
using DcrCbf.Robots.Urdf;
using DcrCbf.Tests.Support;
using Xunit.Abstractions;

namespace DcrCbf.Tests.Robots;

public class DynamicsTests(ITestOutputHelper log)
{
    [Fact]
    public void TheExcavatorMatchesItsStoredStates() =>
        Assert.Equal(20, Match(Repo.Rows(Repo.Data("excavator-dynamics.jsonl")), _ => Repo.Excavator));

    [SkippableFact]
    public void FiveRobotsMatchTheirStoredStates() =>
        Assert.Equal(100, Match(Repo.Rows(Repo.Outside("reference/dynamics.jsonl")), Repo.Outside));

    /// <summary>
    /// The two share no algorithm, so this covers slides, skew frames and opposed axes, for which there are no stored
    /// answers.
    /// </summary>
    [Fact]
    public void GeneratedModelsOfRandomArmsMatchTheSimulator()
    {
        var random = new Random(7);
        var arms = new RandomArms(random);
        for (int robot = 0; robot < 48; robot++)
        {
            Arm arm = arms.Next(skew: robot < 8);
            double[] q = PerJoint.Of(_ => 4 * random.NextDouble() - 2);
            double[] v = PerJoint.Of(_ => 4 * random.NextDouble() - 2);
            Assert.InRange(Error(arm.Evaluate(q, v), new CompiledModel(arm).Evaluate(q, v)), 0, 1e-5);
        }
    }

    [Fact]
    public void AVerticalSlideCarriesTheWeightBehindIt()
    {
        string urdf = File.ReadAllText(Repo.Excavator)
            .Replace("name=\"swing\" type=\"revolute\"", "name=\"swing\" type=\"prismatic\"", StringComparison.Ordinal);
        UrdfModel model = UrdfReader.Parse(urdf, "lift.urdf");
        double total = model.Links.Values.Sum(link => link.Body.Mass);
        (double[][] mass, double[] bias) = new Arm(model, model.Joints).Evaluate([1, 0.3, -1, 0.2], PerJoint.Zeros());
        Assert.Equal(total, mass[0][0], 1e-8);
        Assert.Equal(9.81 * total, bias[0], 1e-7);
    }

    private static double Error((double[][] Mass, double[] Bias) expected, (double[][] Mass, double[] Bias) actual)
    {
        double mass = Relative([.. expected.Mass.SelectMany(row => row)], [.. actual.Mass.SelectMany(row => row)]);
        return Math.Max(mass, Relative(expected.Bias, actual.Bias));
    }

    private static double Relative(double[] expected, double[] actual) =>
        expected.Zip(actual, (a, b) => Math.Abs(a - b)).Max() / expected.Max(Math.Abs);

    private int Match(IEnumerable<JsonElement> rows, Func<string, string> file)
    {
        int count = 0;
        double simulator = 0;
        double firmware = 0;
        foreach (IGrouping<string, JsonElement> robot in rows.GroupBy(row => row.GetProperty("robot").GetString()))
        {
            Arm arm = Arm.Load(file(robot.Key), robot.First().GetProperty("joints").Deserialize<string[]>());
            var generated = new CompiledModel(arm);
            foreach (JsonElement row in robot)
            {
                double[] bias = [.. row.Numbers("coriolis").Zip(row.Numbers("gravity"), (c, g) => c + g)];
                (double[][], double[]) expected = (row.Matrix("mass"), bias);
                simulator = Math.Max(simulator, Error(expected, arm.Evaluate(row.Numbers("q"), row.Numbers("v"))));
                firmware = Math.Max(firmware, Error(expected, generated.Evaluate(row.Numbers("q"), row.Numbers("v"))));
                count++;
            }
        }

        log.WriteLine($"Largest errors: simulator {simulator:E1}, firmware {firmware:E1}.");
        Assert.InRange(simulator, 0, 1e-9);
        Assert.InRange(firmware, 0, 1e-4);
        return count;
    }
}
