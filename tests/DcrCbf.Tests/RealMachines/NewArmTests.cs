using DcrCbf.Cli.Firmware;
using DcrCbf.Simulation;
using DcrCbf.Tests.Support;
using DcrCbf.Verification.Campaigns;
using DcrCbf.Verification.Checks;
using Xunit.Abstractions;

namespace DcrCbf.Tests.RealMachines;

/// <summary>Arms as a new user brings them: the check passes most, and what it passes is clean in a campaign.</summary>
[Trait(Category.Name, Category.Slow)]
public sealed class NewArmTests(ITestOutputHelper output) : IDisposable
{
    private static readonly int Arms = Repo.Count("DCRCBF_ARMS", 3);
    private static readonly int Runs = Repo.Runs(usually: 100);

    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void NineInTenDrawnArmsPass()
    {
        int passed = Enumerable.Range(0, Arms).Count(seed => Passes(folder.Write("arm.urdf", DrawnArm.Urdf(seed))));
        output.WriteLine($"{passed} of {Arms} passed.");
        Assert.InRange(passed, 0.9 * Arms, Arms);
    }

    [SkippableTheory]
    [InlineData("so101", "shoulder_pan,shoulder_lift,elbow_flex,wrist_flex")]
    [InlineData("z1", "joint1,joint2,joint3,joint4")]
    public void SmallPublicArmsPass(string robot, string joints) =>
        Assert.True(Passes(Repo.Outside($"robots/public/{robot}.urdf"), "--joints", joints));

    private bool Passes(params string[] robot)
    {
        Tool.Run(["init", .. robot, "--out", folder["arm.toml"], "--force"]).Exits(0);
        var scenario = Scenario.Load(folder["arm.toml"]);
        if (!new SafetyCheck(scenario).Search().Passed)
        {
            return false;
        }

        var campaign = new Campaign(scenario, seed: 2, withFaults: false);
        campaign.Run(Runs);
        Assert.Empty(campaign.FailedRuns);
        return true;
    }
}
