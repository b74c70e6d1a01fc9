using DcrCbf.Tests.Support;
using DcrCbf.Tuning;
using DcrCbf.Verification.Campaigns;
using DcrCbf.Verification.Checks;
using DcrCbf.Verification.Parity;

namespace DcrCbf.Tests.Speeds;

[Trait(Category.Name, Category.Slow)]
public class SpeedExampleTests
{
    public static TheoryData<string> Names => ["hydraulic-excavator", "servo-arm"];

    [Theory]
    [MemberData(nameof(Names))]
    public void ItPassesTheStrictCheck(string example)
    {
        SafetyCheck check = new SafetyCheck(Examples.With("", example), strict: true).Search();
        Assert.True(check.Passed, string.Join('\n', check.Findings.Where(found => found.Outcome != Outcome.Pass)));
    }

    [Fact]
    public void WithLooseGearsTheServoArmGetsSmootherCommandsAndPasses()
    {
        const string Gears = "envelope = { payload = 3, backlash = 0.002, stiffness = [30000, 30000, 12000, 2000] }";
        var scenario = Examples.With(Gears, "servo-arm");
        SafetyCheck check = new SafetyCheck(scenario, strict: false).Search();
        Assert.True(check.Passed, string.Join('\n', check.Findings.Where(found => found.Outcome == Outcome.Fail)));
        Assert.All(((SpeedTuning)scenario.Tuning).Plans, plan => Assert.True(plan.IsSmoothed));
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void RunsWithFaultsAreClean(string example)
    {
        var scenario = Examples.With("", example);
        IEnumerable<Flaw> flaws = ParallelEnumerable
            .Range(0, Repo.Runs(usually: 80))
            .SelectMany(run => RunJudge.Of(scenario, RunDraw.Ordinary(scenario, 1, run, withFault: true).Run).Flaws);
        Assert.Empty(flaws.ToList());
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void ItAgreesWithTheReferenceController(string example)
    {
        var parity = new ParityCheck(Examples.With("", example));
        Assert.True(parity.Passed, JsonSerializer.Serialize(parity.Stages.Append(parity.ClosedLoop)));
    }
}
