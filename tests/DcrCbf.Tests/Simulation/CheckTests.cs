using System.Text.RegularExpressions;
using DcrCbf.Cli.Firmware;
using DcrCbf.Physics;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Toml;
using DcrCbf.Simulation;
using DcrCbf.Simulation.Running;
using DcrCbf.Tests.Support;
using DcrCbf.Verification.Checks;

namespace DcrCbf.Tests.Simulation;

public partial class CheckTests
{
    [Theory]
    [InlineData("", "full-speed")]
    [InlineData(Examples.CanOpenDrives, "full-speed")]
    [InlineData("", "telehandler")]
    public void TheExamplesPass(string changes, string example) =>
        Assert.DoesNotContain(new SafetyCheck(Examples.With(changes, example)).Findings, finding =>
            finding.Outcome == Outcome.Fail
        );

    /// <summary>The first setting and value in the finding are then taken as they stand.</summary>
    [Theory]
    [InlineData("controller.margin = [0.03, 0.03, 0.03, 0.001]", "margin")]
    [InlineData("controller.profile = 'paper'", "control law")]
    [InlineData("controller.method = 'standard'", "control law")]
    [InlineData("supervisor.monitors = false", "control law")]
    [InlineData("run.latency = 0", "latency")]
    [InlineData("envelope.payload = 10\nplant.payload = 300", "envelope")]
    [InlineData("robot.effort = [70000, 220000, 220000, 170000]", "torque")]
    [InlineData("controller.speed = [1, 2, 0.5, 0.5]", "speed")]
    [InlineData("brakes.torque = [1e6, 1e5, 1e6, 1e6]", "brakes")]
    [InlineData("drives.watchdog = 0.01", "board")]
    [InlineData("can.host_id = 0x040", "CAN ids")]
    [InlineData("can.node_id = 2\ndrives.protocol = 'canopen'", "CAN ids")]
    [InlineData("can.bitrate = 125000", "bus load")]
    [InlineData("controller.period = 0.005\nrun.latency = 0.02\nboard.speed = 135", "cycle time")]
    [Trait(Category.Name, Category.Slow)]
    public void AFailureNamesAValueThatPasses(string changes, string name)
    {
        Finding failure = new SafetyCheck(Examples.With(changes)).Findings.First(finding => finding.Name == name);
        Assert.Equal(Outcome.Fail, failure.Outcome);
        Match advice = Advice().Match(failure.Text);
        Assert.True(advice.Success, failure.Text);

        Scenario mended = Follow(advice, changes);
        Assert.Equal(Outcome.Pass, new SafetyCheck(mended).Findings.First(finding => finding.Name == name).Outcome);
    }

    [Theory]
    [InlineData("controller = { lambda1 = 200, lambda2 = 400 }", "loop", "lambda1 =")]
    [InlineData("controller.braking = 5", "braking", "controller.braking")]
    [InlineData("run.start = [0, 0.2, -1.6, 0.7]", "start", "run.start between -2.37 and 0.57")]
    [InlineData("drives.node_id = [0, 1, 1, 3]", "CAN ids", "drives.node_id = 2")]
    [InlineData("can.controller = 'native'", "board", "can.native_timing")]
    [Trait(Category.Name, Category.Slow)]
    public void OtherFailuresNameTheirSetting(string changes, string name, string advice)
    {
        IReadOnlyList<Finding> findings = new SafetyCheck(Examples.With(changes)).Findings;
        IEnumerable<Finding> failures = findings.Where(found => found.Name == name && found.Outcome == Outcome.Fail);
        Assert.Contains(failures, failure => failure.Text.Contains(advice, StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("", false)]
    [InlineData("supervisor.velocity_resolution = 0.1", true)]
    public void AWideBlindSpotForFrozenReadingsIsAWarning(string changes, bool warns)
    {
        Finding frozen = new SetupCheck(Examples.With(changes))
            .Findings()
            .First(found => found.Name == "frozen reading");
        Assert.Equal(warns ? Outcome.Warn : Outcome.Pass, frozen.Outcome);
    }

    [Fact]
    public void AMarginThatIsRefusedIsReallyCrossed()
    {
        using var folder = new ScratchFolder();
        string scenario = folder.Save("controller.margin = 0.0002");
        Assert.False(Tool.Run("check", scenario, "--json").Exits(1).Json.GetProperty("passed").GetBoolean());
        Tool.Run("simulate", scenario, "--out", folder.Path).Exits(1);
    }

    [Fact]
    [Trait(Category.Name, Category.Slow)]
    public void StrictTurnsUncoveredFaultsIntoFailures()
    {
        Assert.Contains(
            "WARN  drive failure",
            Tool.Run("check", Repo.Example("full-speed")).Exits(0).Output,
            StringComparison.Ordinal
        );
        Tool.Run("check", Repo.Example("full-speed"), "--strict").Exits(1);
        Tool.Run("check", Repo.Example("fault-tolerant"), "--strict").Exits(0);
    }

    [Fact]
    [Trait(Category.Name, Category.Slow)]
    public void WhereOnlyAWarningFailsAStrictCheckTheVerdictSaysSo()
    {
        using var folder = new ScratchFolder();
        string measured = Examples.Text("", "hydraulic-excavator");
        string scenario = folder.Write("arm.toml", measured.Replace("speed = 135", "", StringComparison.Ordinal));
        Assert.Contains(
            "FAIL: do not flash this configuration. With --strict, a warning fails it.",
            Tool.Run("check", scenario, "--strict").Exits(1).Output,
            StringComparison.Ordinal
        );
    }

    [Theory]
    [MemberData(nameof(Examples.Protocols), MemberType = typeof(Examples))]
    [Trait(Category.Name, Category.Slow)]
    public void TheComputedBusLoadIsTheSimulatedOne(string protocol)
    {
        Scenario scenario = Examples.With(Examples.Drives(protocol));
        var rig = new Rig(scenario, scenario.File.Run with { Bus = BusModel.Timed });
        rig.RunFor(3);
        long before = rig.Machine.Bus.BusyTime;
        rig.RunFor(4);
        Assert.Equal(Clock.Seconds(rig.Machine.Bus.BusyTime - before) / 4, new BusCheck(scenario).Load, 0.003);
    }

    private static Scenario Follow(Match advice, string changes)
    {
        Dictionary<string, TomlNode> document = TomlReader.Parse(Examples.Text(changes), "changed");
        string tableName = advice.Groups["table"].Value;
        document.TryAdd(tableName, new Dictionary<string, TomlNode>());
        var table = (Dictionary<string, TomlNode>)document[tableName].Value;
        table[advice.Groups["key"].Value] = TomlReader.Parse($"x = {advice.Groups["value"]}", "advice")["x"];
        return new Scenario(ScenarioFile.Parse(TomlWriter.Write(document), "mended.toml"));
    }

    [GeneratedRegex("""(?<table>\w+)\.(?<key>\w+) = (?<value>"\w+"|true|0x\w+|\d+(?:\.\d+)?)""")]
    private static partial Regex Advice();
}
