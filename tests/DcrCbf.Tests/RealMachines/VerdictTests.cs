using System.Text.RegularExpressions;
using DcrCbf.Cli.Firmware;
using DcrCbf.Dynamics;
using DcrCbf.Scenarios.Toml;
using DcrCbf.Simulation;
using DcrCbf.Tests.Support;
using DcrCbf.Verification.Campaigns;
using DcrCbf.Verification.Checks;

namespace DcrCbf.Tests.RealMachines;

/// <summary>Small arms on which a verdict is easily wrong.</summary>
public sealed partial class VerdictTests : IDisposable
{
    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [Trait(Category.Name, Category.Slow)]
    [InlineData("shoulder-run")]
    [InlineData("payload-run")]
    [InlineData("desk-silent")]
    public void ARunInsideTheEnvelopeIsClean(string name)
    {
        Scenario scenario = Case(name);
        Assert.Empty(RunJudge.Of(scenario, scenario.File.Run).Flaws);
    }

    [Theory]
    [Trait(Category.Name, Category.Slow)]
    [InlineData("shoulder")]
    [InlineData("payload")]
    public void WhatPassesIsCleanInACampaignWithMarginsThatFitTheRange(string name)
    {
        Scenario scenario = Case(name);
        Assert.True(new SafetyCheck(scenario).Search().Passed);
        Assert.All(PerJoint.Indices, i =>
            Assert.InRange(scenario.Tuning.NeededMargin[i] / scenario.File.Limits.Range(i), 0, 0.05)
        );

        var campaign = new Campaign(scenario, seed: 2, withFaults: false);
        campaign.Run(200);
        Assert.Empty(campaign.FailedRuns);
    }

    [Theory]
    [InlineData("placeholder-mass", "robot file", "looks like a placeholder")]
    [InlineData("no-limits", "limits", "nothing is guarded")]
    public void ADoubtfulRobotFileIsAFinding(string name, string finding, string words)
    {
        Finding found = new RobotCheck(Case(name)).Findings().First(candidate => candidate.Name == finding);
        Assert.Equal(Outcome.Warn, found.Outcome);
        Assert.Contains(words, found.Text, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("drives.gear_ratio = 100", Outcome.Warn)]
    [InlineData("drives = { gear_ratio = 100, rotor_inertia = 0.01 }", Outcome.Pass)]
    public void GearsWithoutARotorAreAWarning(string changes, Outcome outcome) =>
        Assert.Equal(
            outcome,
            new RobotCheck(Examples.With(changes)).Findings().Single(found => found.Name == "rotors").Outcome
        );

    [Fact]
    [Trait(Category.Name, Category.Slow)]
    public void TheSearchWritesAFailingRunAndItsAdvicePassesAndHolds()
    {
        Tool check = Tool.Run("check", Repo.Example("full-speed"), "--strict", "--out", folder.Path, "--json").Exits(1);
        Tool.Run("simulate", check.Json.Text("failing_scenario"), "--out", folder.Path).Exits(1);
        Assert.Contains("[#", check.Errors, StringComparison.Ordinal);

        string advice = check.Json.GetProperty("findings").EnumerateArray().Last().Text("text");
        string keys = string.Join('\n', Advice().Matches(advice).Select(match => match.Value));
        Assert.Contains("margin", TomlWriter.Write(TomlReader.Parse(keys, "advice")), StringComparison.Ordinal);
        Scenario mended = Examples.With(keys);
        Assert.DoesNotContain(new SafetyCheck(mended, strict: true).Search().Findings, found =>
            found.Outcome == Outcome.Fail
        );

        var campaign = new Campaign(mended, seed: 2, withFaults: true);
        campaign.Run(100);
        Assert.Empty(campaign.FailedRuns);
    }

    [Fact]
    public void ACheckThatHasNotSearchedHasNotPassed() => Assert.False(new SafetyCheck(Examples.FullSpeed).Passed);

    private static Scenario Case(string name) => Scenario.Load(Repo.Data($"cases/{name}.toml"));

    [GeneratedRegex(@"controller\.\w+ = \[.*?\]")]
    private static partial Regex Advice();
}
