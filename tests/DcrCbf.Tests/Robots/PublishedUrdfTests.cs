using System.Globalization;
using DcrCbf.Cli.Firmware;
using DcrCbf.Dynamics;
using DcrCbf.Files;
using DcrCbf.Robots;
using DcrCbf.Scenarios;
using DcrCbf.Tests.Support;

namespace DcrCbf.Tests.Robots;

/// <summary>What published robot files hold beyond a plain arm.</summary>
public sealed class PublishedUrdfTests : IDisposable
{
    private const string End = "</robot>";
    private const string ThirdOrigin = "<origin xyz=\"0.4 0 0\"/>";
    private const string SecondLimit = "<limit lower=\"-1\" upper=\"0.6\" effort=\"120\" velocity=\"1.5\"/>";
    private const string NegativeTensor = "<inertia ixx='3e-8' iyy='3e-8' izz='3e-8' ixy='6e-8'/>";

    private static readonly string[] Joints = ["j1", "j2", "j3", "j4"];
    private static readonly string Plain = Case("plain");

    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void AQuaternionGivesTheModelOfItsAngles()
    {
        AssertSameModel(Load(Case("quaternion-as-rpy")), Load(Case("quaternion")), 1e-6);

        // A third of a turn about (1, 1, 1), at twice the unit length.
        const string Angles = "rpy='1.5707963267948966 0 1.5707963267948966'";
        Arm expected = Load(Changed("<origin ", $"<origin {Angles} "));
        AssertSameModel(expected, Load(Changed("<origin ", "<origin quat_xyzw='1 1 1 1' ")), 1e-12);
        AssertSameModel(expected, Load(Changed("<origin ", $"<origin quat_xyzw='1 1 1 1' {Angles} ")), 0);
    }

    [Theory]
    [InlineData(ThirdOrigin, "<origin quat_xyzw='0 0 0 0'/>", "length zero")]
    [InlineData(ThirdOrigin, "<origin quat_xyzw='0 0 1'/>", "should be four numbers")]
    [InlineData(ThirdOrigin, "<origin quat_xyzw='1 0 0 0' rpy='0 0 0'/>", "rpy and quat_xyzw of <origin> differ")]
    [InlineData("\"j2\" type=\"revolute\"", "'j2' type='revolut'", "unknown type 'revolut'. Did you mean 'revolute'?")]
    [InlineData("<axis xyz=\"0 0 1\"/>", "<axis xyz='0 0 0'/>", "'j1' has an axis of length zero")]
    [InlineData("ixx=\"0.003\"", "ixx='-0.003'", "link 'l4' has a negative inertia")]
    public void AFlawInTheArmIsRefused(string find, string replace, string cause) =>
        AssertRefused(() => Load(Changed(find, replace)), cause);

    [Theory]
    [InlineData("bystander-inertia", "link 'aerial' has a negative inertia")]
    [InlineData("bystander-limits", "joint 'jaw_slide' has its lower limit")]
    public void TheBystandersOfTheCasesGetAWarning(string name, string warning) => AssertHarmless(Case(name), warning);

    [Theory]
    [InlineData("l0", "fixed", "", "<mass value='-1'/>", "negative mass")]
    [InlineData("l0", "fixed", "<origin xyz='1 2'/>", "<mass value='1'/>", "should be three numbers")]
    [InlineData("l0", "ball", "", "<mass value='1'/>", "unknown type 'ball'")]
    [InlineData("l4", "revolute", "<axis xyz='0 0 0'/>", "<mass value='0'/>", "axis of length zero")]
    [InlineData("l4", "revolute", "<limit effort='-5'/>", "<mass value='0'/>", "negative effort")]
    [InlineData("l4", "revolute", "<mimic joint='j5'/>", "<mass value='0'/>", "mimics the missing joint 'j5'")]
    [InlineData("l4", "revolute", "<mimic joint='extra'/>", "<mass value='0'/>", "leads to no independent joint")]
    [InlineData("l4", "fixed", "", "<mass value='1e-13'/>" + NegativeTensor, "counts as a point mass")]
    public void AFlawThatDoesNotMatterGetsAWarning(
        string parent,
        string type,
        string joint,
        string body,
        string warning
    ) => AssertHarmless(Changed(End, Part("extra", parent, type, joint, body) + End), warning);

    /// <summary>Earlier releases opened such a file.</summary>
    [Fact]
    public void AHeavyMimicJointWithoutALeaderIsHeldAtZeroWithAWarning()
    {
        string part = Part("extra", "l4", "revolute", "<mimic joint='j5'/>");
        Assert.Contains(Load(Changed(End, part + End)).Warnings, warning =>
            warning.EndsWith("It is held at zero.", StringComparison.Ordinal)
        );
    }

    [Theory]
    [InlineData("<origin xyz='1 2'/>", "should be three numbers")]
    [InlineData("<mimic joint='j4'/><axis xyz='0 0 0'/>", "axis of length zero")]
    public void TheSameFlawIsRefusedWhereItCarriesMass(string joint, string cause) =>
        AssertRefused(() => Load(Changed(End, Part("extra", "l4", "revolute", joint) + End)), cause);

    [Theory]
    [InlineData(ThirdOrigin, "<origin xyz='0.4 0 0' quat_wxyz='0 1 0 0'/>", "quat_wxyz of <origin> is not read")]
    [InlineData(ThirdOrigin, ThirdOrigin + "<mimick joint='j2'/>", "<mimick> in <joint> is not read")]
    [InlineData("<limit ", "<limit acceleration='3' ", "acceleration of <limit> is not read")]
    [InlineData("<link name=\"l4\">", "<link name='l4'><origin xyz='1 0 0'/>", "<origin> in <link> is not read")]
    [InlineData(End, "<loop_joint name='a'/>" + End, "<loop_joint> in <robot> is not read")]
    [InlineData(End, "<gazebo><joint name='a'/></gazebo>" + End, "<joint> in <gazebo> is not read")]
    [InlineData(End, "<link name='spare'/>" + End, "no joint connects link 'spare'")]
    public void NothingThatMayChangeTheModelIsDroppedInSilence(string find, string replace, string warning) =>
        AssertHarmless(Changed(find, replace), warning);

    [Fact]
    public void AnUndefinedRootGetsAWarningAndAnyOtherMissingLinkIsRefused()
    {
        AssertHarmless(Changed("<link name=\"l0\"/>", ""), "'j1' names the missing root link 'l0'");
        AssertRefused(() => Load(Changed("<parent link=\"l2\"/>", "<parent link='l22'/>")), "missing link 'l22'");
    }

    [Fact]
    public void AFileWithoutMassesIsRefusedAsSuch() =>
        AssertRefused(
            () => Scenario(Changed("inertial>", "visual>"), ""),
            "no link that the four joints move has a mass"
        );

    [Fact]
    public void AnEffortOfMinusOneIsLeftToTheScenario() =>
        AssertRefused(() => Scenario(Changed("effort=\"120\"", "effort='-1'"), ""), "no effort limit for 'j2'");

    [Fact]
    public void AFollowerOfAnEndlessJointShouldRepeatWithEachTurn()
    {
        string urdf = Changed(End, Part("gear", "l0", "continuous", "<mimic joint='j1' multiplier='0.5'/>") + End);
        Assert.Empty(Scenario(urdf, "").Warnings);
        AssertWarning(Scenario(urdf, "lower = -inf\nupper = inf").Warnings, "'gear' follows 'j1'", "does not repeat");
    }

    [Fact]
    public void InitPassesOverTheJointsThatStandForTravel()
    {
        string travel = Part("turn", "ground", "revolute") + Part("l0", "turn", "prismatic", "<limit upper='999'/>");
        string urdf = folder.Write("arm.urdf", Changed("<link name=\"l0\"/>", "<link name='ground'/>" + travel));
        JsonElement init = Tool.Run("init", urdf, "--out", folder["arm.toml"], "--json").Exits(0).Json;
        Assert.Equal(Joints, init.GetProperty("joints").Deserialize<string[]>());
    }

    [Fact]
    public void LooksAndZerosGetNoWarning()
    {
        string urdf = Changed("<axis ", "<calibration rising='1'/><anchor xyz='0 0 0'/><axis rpy='0 0 0' ");
        Assert.Empty(Load(urdf.Replace(End, "<material name='red'/>" + End, StringComparison.Ordinal)).Warnings);
    }

    [Theory]
    [InlineData("soft_lower_limit='-0.7' soft_upper_limit='0.3'", -0.7, 0.3, 0)]
    [InlineData("soft_lower_limit='-2' soft_upper_limit='0.3'", -1, 0.3, 0)]
    [InlineData("soft_lower_limit='-0.7'", -0.7, 0.6, 0)]
    [InlineData("soft_lower_limit='0' soft_upper_limit='0'", -1, 0.6, 0)]
    [InlineData("soft_lower_limit='0.3' soft_upper_limit='-0.7'", -1, 0.6, 1)]
    public void SoftLimitsNarrowTheRange(string soft, double lower, double upper, int warnings)
    {
        Arm arm = Load(Changed(SecondLimit, $"{SecondLimit}<safety_controller {soft}/>"));
        Assert.Equal(
            (lower, upper, warnings),
            (arm.Joints[1].Lower.Value, arm.Joints[1].Upper.Value, arm.Warnings.Count)
        );
    }

    [Fact]
    public void ARunStaysInsideTheSoftLimitsAndItsTableHasUnits()
    {
        const string Run =
            "[run]\nduration = 3\n[reference]\nkind = 'steps'\ntimes = [0]\ntargets = [[0, 0.76, 0.7, 0]]";
        string summary = Tool.Run("simulate", Save(Case("soft-limits"), Run), "--out", folder.Path).Exits(0).Output;
        string[][] trace = [.. File.ReadLines(folder["trace.csv"]).Select(line => line.Split(','))];
        int column = Array.IndexOf(trace[0], "q2");
        Assert.InRange(trace.Skip(1).Max(row => double.Parse(row[column], CultureInfo.InvariantCulture)), 0.2, 0.3);
        Assert.Contains("1.5 rad/s", summary, StringComparison.Ordinal);
    }

    [Fact]
    public void AContinuousJointWithLimitsIsAmbiguousUntilTheScenarioSettlesIt()
    {
        string urdf = Case("continuous-with-limits");
        AssertWarning(Scenario(urdf, "").Warnings, "'j2' is ambiguous", "-1 to 0.6", "lower and upper under [robot]");
        Assert.Empty(Scenario(urdf, "lower = [-2, -1, 0, -1]\nupper = [2, 0.6, 1.5, 1]").Warnings);
    }

    [Fact]
    public void AFollowersLimitsAndFrictionCountForItsLeader()
    {
        const string Follower =
            "<mimic joint='j4' multiplier='-2'/><limit lower='-1' upper='2'/><dynamics damping='3'/>";
        string urdf = Changed(End, Part("flap", "l4", "revolute", Follower) + End);
        AssertWarning(Scenario(urdf, "").Warnings, "'flap' follows 'j4'", "within -1 to 0.5");
        Assert.Equal(12, Load(urdf).Joints[3].Damping);
    }

    [Theory]
    [InlineData("revolute", "<origin xyz='0.1 0 0' rpy='0.5 0 0'/>")]
    [InlineData("prismatic", "<origin xyz='0.6 0 0'/>")]
    public void ALockedJointIsAFixedOneAtThatPosition(string type, string origin)
    {
        const string Joint = "<origin xyz='0.1 0 0'/><limit lower='0.2' upper='1'/>";
        string urdf = Changed(End, Part("tool", "l4", type, Joint) + End);
        ScenarioFile locked = Scenario(urdf, "locked = ['tool']\nlocked_at = [0.5]");
        AssertSameModel(Load(Changed(End, Part("tool", "l4", "fixed", origin) + End)), locked.Arm, 1e-12);
        Assert.Empty(locked.Warnings);
        AssertWarning(Scenario(urdf, "").Warnings, "'tool' is locked at 0, outside its limits of 0.2 to 1");
    }

    [Theory]
    [InlineData("locked = ['tool']", "locked_at has 0 values")]
    [InlineData("locked = ['tol']\nlocked_at = [1]", "Did you mean 'tool'?")]
    [InlineData("locked = ['j2']\nlocked_at = [1]", "cannot be locked")]
    [InlineData("locked = ['tool', 'tool']\nlocked_at = [1, 2]", "locked twice")]
    public void AWrongLockIsRefused(string keys, string cause) =>
        AssertRefused(() => Scenario(Changed(End, Part("tool", "l4", "revolute") + End), keys), cause);

    /// <summary>The base's own joints come first in the file, and with a wheel they make a chain of four.</summary>
    [Theory]
    [InlineData("left_wheel", "right_wheel")]
    [InlineData("a", "b")]
    public void InitProposesTheArmOfAMobileManipulator(string left, string right)
    {
        string chassis =
            "<link name='ground'/>"
            + Part("x", "ground", "prismatic")
            + Part("y", "x", "prismatic")
            + Part("l0", "y", "continuous")
            + Part(left, "l0", "continuous", body: "<mass value='50'/>")
            + Part(right, "l0", "continuous", body: "<mass value='50'/>");
        string urdf = Changed("<link name=\"l0\"/>", chassis + Part("tool", "l4", "revolute"));
        Tool init = Tool.Run("init", folder.Write("arm.urdf", urdf), "--out", folder["arm.toml"]).Exits(0);
        Assert.Contains("joints j1, j2, j3, j4.", init.Output, StringComparison.Ordinal);
        Assert.Contains("dcrcbf check", init.Output, StringComparison.Ordinal);
        Tool.Run("model", folder["arm.urdf"]).Refuses("--joints=j1,j2,j3,j4");
    }

    private static string Case(string name) => File.ReadAllText(Repo.Data($"files/{name}.urdf"));

    private static string Changed(string find, string replace)
    {
        Assert.Contains(find, Plain, StringComparison.Ordinal);
        return Plain.Replace(find, replace, StringComparison.Ordinal);
    }

    /// <summary>A link, and the joint of the same name that carries it.</summary>
    private static string Part(string name, string parent, string type, string joint = "", string body = null)
    {
        body ??= "<origin xyz='0 0.1 0'/><mass value='0.5'/><inertia ixx='0.002' iyy='0.003' izz='0.004'/>";
        return $"""
            <link name="{name}"><inertial>{body}</inertial></link>
            <joint name="{name}" type="{type}"><parent link="{parent}"/><child link="{name}"/>{joint}</joint>
            """;
    }

    private static void AssertSameModel(Arm expected, Arm actual, double tolerance)
    {
        Assert.All(Figures(expected).Zip(Figures(actual)), pair => Assert.Equal(pair.First, pair.Second, tolerance));

        static IEnumerable<double> Figures(Arm arm)
        {
            (double[][] mass, double[] bias) = arm.Evaluate([0.3, -0.5, 0.7, 0.2], PerJoint.All(1));
            return mass.SelectMany(row => row).Concat(bias);
        }
    }

    private static void AssertWarning(IEnumerable<string> warnings, params string[] words) =>
        Assert.All(words, word => Assert.Contains(word, Assert.Single(warnings), StringComparison.Ordinal));

    private static void AssertRefused(Func<object> read, string cause) =>
        Assert.Contains(cause, Assert.Throws<InputException>(read).Message, StringComparison.Ordinal);

    private void AssertHarmless(string urdf, string warning)
    {
        Arm arm = Load(urdf);
        AssertWarning(arm.Warnings, warning);
        AssertSameModel(Load(Plain), arm, 1e-11);
    }

    private Arm Load(string urdf) => Arm.Load(folder.Write("arm.urdf", urdf), Joints);

    private string Save(string urdf, string keys)
    {
        folder.Write("arm.urdf", urdf);
        return folder.Write("arm.toml", $"[robot]\nurdf = 'arm.urdf'\njoints = ['j1', 'j2', 'j3', 'j4']\n{keys}");
    }

    private ScenarioFile Scenario(string urdf, string keys) => ScenarioFile.Read(Save(urdf, keys));
}
