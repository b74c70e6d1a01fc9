using DcrCbf.Simulation;
using DcrCbf.Tests.Support;
using DcrCbf.Verification.Campaigns;
using DcrCbf.Verification.Checks;
using Xunit.Abstractions;

namespace DcrCbf.Tests.RealMachines;

/// <summary>Three arms with nothing set by hand, on machines that are not their models.</summary>
public class RealMachineTests(ITestOutputHelper output)
{
    /// <summary>For each arm and effect.</summary>
    private static readonly int Runs = Repo.Runs(usually: 10);

    public static IEnumerable<object[]> Cases =>
        from arm in (string[])["excavator", "ur5", "panda"]
        from effect in Effect.All
        select new object[] { arm, effect.Name };

    [SkippableTheory]
    [Trait(Category.Name, Category.Slow)]
    [MemberData(nameof(Cases))]
    public void NoRunCrossesALimit(string arm, string effect)
    {
        var runs = new EffectRuns(Named(arm), Effect.All.Single(candidate => candidate.Name == effect), Runs);
        output.WriteLine(
            $"{runs.MarginUse:P0} of a margin, {runs.SpeedShare:P1} of a speed, {runs.Chatter:P1} of an effort"
        );
        Assert.Equal(0, runs.Failures);
        Assert.InRange(runs.SpeedShare, 0, 1.1);
        Assert.InRange(runs.Chatter, 0, 0.06);
        Assert.InRange(runs.MarginShare, 0, 0.06);
        Assert.All(runs.Scenario.TorqueTuning.Chosen.Loops, loop => Assert.InRange(loop.DelayMargin, 0.015, 1));
    }

    [SkippableTheory]
    [Trait(Category.Name, Category.Slow)]
    [InlineData("excavator", 1.8)]
    [InlineData("ur5", 1.35)]
    [InlineData("panda", 1.6)]
    public void MovesAreNotSlow(string arm, double most)
    {
        Scenario[] scenarios =
        [
            Named(arm).Scenario(),
            Named(arm).WithoutRotors().Scenario(controller: "margin = 0.03"),
        ];
        double[] ratios = [.. scenarios.Select(scenario => Moves.Ratios(scenario).Max())];
        output.WriteLine($"{ratios[0]:F2} with rotors; {ratios[1]:F2} without, at a margin of 0.03");
        Assert.All(ratios, ratio => Assert.InRange(ratio, 1, most));
    }

    [Fact]
    public void ANarrowMarginIsKeptAndTheDelayMarginThatIsLeftIsAWarning()
    {
        Finding narrow = DelayMargin(Examples.FullSpeed);
        Assert.Equal(Outcome.Warn, narrow.Outcome);
        Assert.Matches(@"[\d.]+ ms for 'bucket'", narrow.Text);

        string advice = narrow.Text[
            narrow.Text.IndexOf("controller.margin", StringComparison.Ordinal)..(narrow.Text.LastIndexOf(']') + 1)
        ];
        Assert.Equal(Outcome.Pass, DelayMargin(Examples.With(advice)).Outcome);
    }

    /// <summary>The linear analysis against the firmware: it holds short of the margin, and not beyond.</summary>
    [Theory]
    [InlineData(0.7, true)]
    [InlineData(1.6, false)]
    public void TheDelayMarginIsTheRealOne(double share, bool holds)
    {
        Scenario tuned = Named("excavator").WithoutRotors().Scenario();
        double latency = tuned.File.Latency + share * tuned.TorqueTuning.Chosen.Loops.Min(loop => loop.DelayMargin);
        var late = new Scenario(tuned.File with { Latency = latency }, tuned.Tuning);
        Assert.Equal(holds, RunJudge.Of(late, RunDraw.Ordinary(late, 1, 0, withFault: false).Run).Flaws.Count == 0);
    }

    [Theory]
    [InlineData("", Outcome.Pass)]
    [InlineData("lambda1 = 12\nlambda2 = 20\nobserver_pole = 0.7", Outcome.Fail)]
    [Trait(Category.Name, Category.Slow)]
    public void TheLoopStaysBelowTheFirstModeOrTheCheckNamesIt(string gains, Outcome outcome)
    {
        RealArm arm = Named("excavator") with { Rotors = [3, 3, 0.5, 0.03], Duration = 6 };
        Scenario scenario = arm.Scenario("stiffness = [1e9, 1e9, 2e8, 2e7]\ndisturbance = 20", gains);
        Finding finding = new ControlCheck(scenario).Findings().Single(found => found.Name == "flexibility");
        Assert.Equal(outcome, finding.Outcome);
        Assert.Matches(@"first mode, at [\d.]+ Hz", finding.Text);

        var campaign = new Campaign(scenario, seed: 1, withFaults: false);
        campaign.Run(4);
        Assert.Equal(outcome == Outcome.Pass, campaign.Passed);
    }

    private static Finding DelayMargin(Scenario scenario) =>
        new ControlCheck(scenario).Findings().Single(found => found.Name == "delay margin");

    private static RealArm Named(string name) =>
        name switch
        {
            "excavator" => RealArm.Excavator(Repo.Excavator),
            "ur5" => RealArm.Ur5(Repo.Outside("robots/public/ur5.urdf")),
            _ => RealArm.Panda(Repo.Outside("robots/public/panda.urdf")),
        };
}
