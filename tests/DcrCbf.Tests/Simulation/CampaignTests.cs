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
    public void GuardedCrossesNoLimit(string example, string option)
    {
        JsonElement result = Campaign(Repo.Example(example), "--runs", "100", option).Exits(0).Json;
        Assert.Equal((100, 0), (result.Number("runs"), result.Number("violations")));
        Assert.Contains("<svg", File.ReadAllText(folder["campaign.html"]), StringComparison.Ordinal);
    }

    [Fact]
    public void ThePaperProfilesViolationsAreFound() =>
        Assert.InRange(
            Campaign(Repo.Example("full-speed"), "--runs", "10", "--profile", "paper")
                .Exits(1)
                .Json.Number("violations"),
            5,
            10
        );

    [Fact]
    public void ASeedRepeatsAndSimulateRepeatsTheWorstRun()
    {
        string other = Campaign(Repo.Example("full-speed"), "--runs", "12", "--seed", "6").Output;
        Tool first = Campaign(Repo.Example("full-speed"), "--runs", "12", "--seed", "5");
        Assert.Equal(first.Output, Campaign(Repo.Example("full-speed"), "--runs", "12", "--seed", "5").Output);
        Assert.NotEqual(
            JsonDocument.Parse(other).RootElement.Numbers("least_clearance"),
            first.Json.Numbers("least_clearance")
        );
        Assert.Equal(
            first.Json.Numbers("least_clearance").Min(),
            Tool.Run("simulate", folder["worst.toml"], "--out", folder.Path, "--json").Json.Numbers("clearance").Min()
        );
    }

    private Tool Campaign(params string[] arguments) =>
        Tool.Run(["campaign", .. arguments, "--out", folder.Path, "--json"]);

    [Fact]
    public void ACreepUnderFrictionIsNoFrozenReading()
    {
        var campaign = new Campaign(Examples.With("", "telehandler"), 1, withFaults: false);
        campaign.Run(60);
        Assert.Equal((0, 0), (campaign.Violations, campaign.FalseTrips));
    }
}
