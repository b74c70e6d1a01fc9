using DcrCbf.Compiler.Firmware;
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

    /// <summary>The two share no algorithm, so this covers slides, skew frames and opposed axes, for which there are no stored answers.</summary>
    [Fact]
    public void GeneratedModelsOfRandomArmsMatchTheSimulator()
    {
        var random = new Random(7);
        string Three() => $"{random.NextDouble() - 0.5} {random.NextDouble() - 0.5} {random.NextDouble() - 0.5}";
        string Direction(bool skew) =>
            skew
                ? $"rpy='{Three()}'/><axis xyz='{Three()}'"
                : $"rpy='0 {random.NextDouble()} 0'/><axis xyz='{random.GetItems(["0 1 0", "0 1 0", "0 -1 0", "0 -1 0", "0 0 1"], 1)[0]}'";
        for (int robot = 0; robot < 48; robot++)
        {
            string parts = string.Concat(
                Enumerable
                    .Range(1, 5)
                    .Select(i =>
                        $"""
                            <link name="l{i}"><inertial><origin xyz="{Three()}" rpy="{Three()}"/><mass value="{6
                                - i}"/><inertia ixx="0.3" iyy="0.4" izz="0.5" ixy="0.02" ixz="0" iyz="-0.03"/></inertial></link>
                            <joint name="j{i}" type="{(
                                i == 3 ? "fixed"
                                : random.Next(4) == 0 ? "prismatic"
                                : "continuous"
                            )}"><parent link="l{i - 1}"/><child link="l{i}"/><origin xyz="{Three()}" {Direction(
                                robot < 8
                            )}/></joint>
                            """
                    )
            );
            UrdfModel model = UrdfReader.Parse($"<robot><link name='l0'/>{parts}</robot>", "random.urdf");
            var arm = new Arm(model, ChainFinder.Select(model, null, default));
            (double[] q, double[] v) = (
                PerJoint.Of(_ => 4 * random.NextDouble() - 2),
                PerJoint.Of(_ => 4 * random.NextDouble() - 2)
            );
            Assert.InRange(Error(arm.Evaluate(q, v), CompiledFirmware.OfModel(arm).Evaluate(q, v)), 0, 1e-5);
        }
    }

    [Fact]
    public void AVerticalSlideCarriesTheWeightBehindIt()
    {
        string urdf = File.ReadAllText(Repo.Excavator)
            .Replace("name=\"swing\" type=\"revolute\"", "name=\"swing\" type=\"prismatic\"", StringComparison.Ordinal);
        UrdfModel model = UrdfReader.Parse(urdf, "lift.urdf");
        double total = model.Links.Values.Sum(link => link.Body.Mass);
        (double[][] mass, double[] bias) = new Arm(model, model.Joints).Evaluate([1, 0.3, -1, 0.2], new double[4]);
        Assert.Equal(total, mass[0][0], 1e-8);
        Assert.Equal(9.81 * total, bias[0], 1e-7);
    }

    private static double Error((double[][] Mass, double[] Bias) expected, (double[][] Mass, double[] Bias) actual)
    {
        static double Relative(IEnumerable<double> a, IEnumerable<double> b) =>
            a.Zip(b, (x, y) => Math.Abs(x - y)).Max() / a.Max(Math.Abs);
        return Math.Max(
            Relative(expected.Mass.SelectMany(row => row), actual.Mass.SelectMany(row => row)),
            Relative(expected.Bias, actual.Bias)
        );
    }

    private int Match(IEnumerable<JsonElement> rows, Func<string, string> file)
    {
        (int count, double simulator, double firmware) = (0, 0, 0);
        foreach (IGrouping<string, JsonElement> robot in rows.GroupBy(row => row.GetProperty("robot").GetString()))
        {
            Arm arm = Arm.Load(file(robot.Key), robot.First().GetProperty("joints").Deserialize<string[]>());
            CompiledFirmware generated = CompiledFirmware.OfModel(arm);
            foreach (JsonElement row in robot)
            {
                (double[][], double[]) expected = (
                    row.Matrix("mass"),
                    [.. row.Numbers("coriolis").Zip(row.Numbers("gravity"), (a, b) => a + b)]
                );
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
