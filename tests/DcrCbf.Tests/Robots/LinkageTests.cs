using DcrCbf.Cli.Firmware;
using DcrCbf.Compiler;
using DcrCbf.Dynamics;
using DcrCbf.Robots;
using DcrCbf.Tests.Support;

namespace DcrCbf.Tests.Robots;

public sealed class LinkageTests : IDisposable
{
    private static readonly string[] Joints = ["j1", "j2", "j3", "j4"];
    private static readonly string Palletiser = Repo.Data("files/palletiser.urdf");
    private static readonly double[] Position = [0.3, -0.5, 0.7, 0.2];
    private static readonly double[] Velocity = [1, -1.2, 0.8, 0.5];

    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    /// <summary>
    /// The rows are Gᵀ·M·G and Gᵀ·bias, with M and the bias of the whole tree from MuJoCo 2.2.2, and G the joints'
    /// multipliers.
    /// </summary>
    [Fact]
    public void BothModelsMatchMuJoCo()
    {
        JsonElement[] rows = [.. Repo.Rows(Repo.Data("files/mujoco-dynamics.jsonl"))];
        Assert.Equal(6, rows.Length);
        foreach (JsonElement row in rows)
        {
            JsonElement model = Model(row);
            AssertClose(Flat(row), Flat(model.GetProperty("simulator")), 1e-10);
            AssertClose(Flat(row), Flat(model.GetProperty("firmware")), 1e-5);
        }
    }

    [Fact]
    public void GeneratedModelsOfRandomLinkagesMatchTheSimulator()
    {
        var arms = new RandomArms(new Random(11));
        for (int robot = 0; robot < 16; robot++)
        {
            Arm arm = arms.Next(skew: robot < 4, followers: 1 + robot % 4);
            Assert.True(TreeNode.AnyFollower(arm.Segments));
            double[] generated = Flat(new CompiledModel(arm).Evaluate(Position, Velocity));
            AssertClose(Flat(arm.Evaluate(Position, Velocity)), generated, 1e-5);
        }
    }

    [Fact]
    public void TheJacobianIsTheSlopeOfTheToolsPosition()
    {
        const double Step = 1e-6;
        var tip = new Vector3(0.1, 0.2, 0.3);
        var dynamics = new ArmDynamics(Arm.Load(Palletiser, Joints).Segments);
        foreach (int joint in PerJoint.Indices)
        {
            Vector3 slope = 0.5 / Step * (TipAt(joint, Step) - TipAt(joint, -Step));
            Vector3 point = TipAt(joint, 0);
            Assert.InRange((dynamics.Jacobian(joint, point) - slope).Length, 0, 1e-8);
        }

        Vector3 TipAt(int joint, double shift)
        {
            dynamics.Evaluate(PerJoint.Of(i => Position[i] + (i == joint ? shift : 0)), Velocity);
            return dynamics.LastFrame.Place(tip);
        }
    }

    [Fact]
    public void ScaledMassesIncludeTheFollowersAndRotorsAreAddedOnce()
    {
        Arm arm = Arm.Load(Palletiser, Joints);
        var doubled = new ArmDynamics(arm.Segments.Select(segment => segment.WithMassesScaled(2) with { Rotor = 3 }));
        doubled.Evaluate(Position, Velocity);
        (double[][] mass, double[] bias) = arm.Evaluate(Position, Velocity);
        AssertClose([.. bias.Select(torque => 2 * torque)], doubled.Bias, 1e-12);
        AssertClose(PerJoint.Of(i => 2 * mass[i][i] + 3), PerJoint.Of(doubled.Mass.Diagonal), 1e-12);
    }

    [Fact]
    public void AFollowerThatMovesNothingLeavesTheGeneratedModelAsItIs()
    {
        string plain = Repo.Data("files/plain.urdf");
        const string Rod = """
            <link name="rod"/>
            <joint name="rod" type="continuous"><parent link="l1"/><child link="rod"/><mimic joint="j2"/></joint>
            </robot>
            """;
        string urdf = folder.Write(
            "rod.urdf",
            File.ReadAllText(plain).Replace("</robot>", Rod, StringComparison.Ordinal)
        );
        Assert.Equal(ModelGenerator.Generate(Arm.Load(plain, null)), ModelGenerator.Generate(Arm.Load(urdf, null)));
    }

    [Fact]
    public void APalletiserIsKeptInsideItsLimits()
    {
        Tool.Run("init", Palletiser, "--out", folder["arm.toml"]).Exits(0);
        JsonElement run = Tool.Run("simulate", folder["arm.toml"], "--out", folder.Path, "--json").Exits(0).Json;
        Assert.Equal(Joints, run.GetProperty("joints").Deserialize<string[]>());
        Assert.All(run.Numbers("clearance"), clearance => Assert.InRange(clearance, 0, 0.2));
    }

    private static JsonElement Model(JsonElement row)
    {
        string[] locked = row.Text("locked") == "" ? [] : [$"--locked={row.Text("locked")}"];
        string[] state = [$"--q={string.Join(',', row.Numbers("q"))}", $"--v={string.Join(',', row.Numbers("v"))}"];
        string urdf = Repo.Data($"files/{row.Text("robot")}.urdf");
        return Tool.Run(["model", urdf, "--joints=j1,j2,j3,j4", "--json", .. state, .. locked]).Exits(0).Json;
    }

    private static double[] Flat(JsonElement model) => Flat((model.Matrix("mass"), model.Numbers("bias")));

    private static double[] Flat((double[][] Mass, double[] Bias) model) =>
        [.. model.Mass.SelectMany(row => row), .. model.Bias];

    /// <param name="tolerance">Absolute below 1, and relative above.</param>
    private static void AssertClose(double[] expected, double[] actual, double tolerance) =>
        Assert.All(expected.Zip(actual), pair =>
            Assert.Equal(pair.First, pair.Second, tolerance * Math.Max(1, Math.Abs(pair.First)))
        );
}
