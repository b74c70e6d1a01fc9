using DcrCbf.Cli.Firmware;
using DcrCbf.Tests.Support;
using DcrCbf.Verification.Campaigns;

namespace DcrCbf.Tests.Simulation;

public sealed class CampaignTests : IDisposable
{
    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("full-speed", "--seed=1")]
    [InlineData("telehandler", "--seed=1")]
    [InlineData("fault-tolerant", "--faults")]
    [Trait(Category.Name, Category.Slow)]
    public void GuardedCrossesNoLimit(string example, string option)
    {
        JsonElement result = Campaign(Repo.Example(example), "--runs", "100", option).Exits(0).Json;
        Assert.Equal(100, result.Number("runs"));
        Assert.Equal(0, result.Number("violations"));
        Assert.Contains("<svg", File.ReadAllText(folder["campaign.html"]), StringComparison.Ordinal);
    }

    [Fact]
    public void ThePaperProfilesViolationsAreFound()
    {
        Tool campaign = Campaign(Repo.Example("full-speed"), "--runs", "10", "--profile", "paper").Exits(1);
        Assert.InRange(campaign.Json.Number("violations"), 5, 10);

        string report = File.ReadAllText(folder["campaign.html"]);
        JsonElement[] failed = [.. campaign.Json.GetProperty("failed_runs").EnumerateArray()];
        Assert.Contains("with seed 1", report, StringComparison.Ordinal);
        Assert.InRange(failed.Length, 5, 10);
        Assert.All(failed, run =>
            Assert.Contains($"<tr><td>{run.Number("run")}</td>", report, StringComparison.Ordinal)
        );
        Assert.Contains("passed its limit", report, StringComparison.Ordinal);
    }

    [Fact]
    public void ASeedRepeatsAndSimulateRepeatsTheWorstRun()
    {
        Tool other = WithSeed("6");
        Tool first = WithSeed("5");
        double[] clearance = first.Json.Numbers("least_clearance");
        Assert.Equal(first.Output, WithSeed("5").Output);
        Assert.NotEqual(other.Json.Numbers("least_clearance"), clearance);

        Tool worst = Tool.Run("simulate", folder["worst.toml"], "--out", folder.Path, "--json");
        Assert.Equal(clearance.Min(), worst.Json.Numbers("clearance").Min());

        Tool WithSeed(string seed) => Campaign(Repo.Example("full-speed"), "--runs", "12", "--seed", seed);
    }

    [Fact]
    [Trait(Category.Name, Category.Slow)]
    public void ACreepUnderFrictionIsNoFrozenReading()
    {
        var campaign = new Campaign(Examples.With("", "telehandler"), 1, withFaults: false);
        campaign.Run(60);
        Assert.Equal(0, campaign.Violations);
        Assert.Equal(0, campaign.FalseTrips);
    }

    private Tool Campaign(params string[] arguments) =>
        Tool.Run(["campaign", .. arguments, "--out", folder.Path, "--json"]);
}
