using DcrCbf.Control;
using DcrCbf.Control.Walls;
using DcrCbf.Simulation;
using DcrCbf.Tests.Site;

namespace DcrCbf.Tests.Walls;

/// <summary>The room that the walls leave the joints in one step.</summary>
public class RoomTests
{
    /// <summary>Near the top of the boom's arc, its margin is worth less than a closing boundary's slack.</summary>
    [Fact]
    public void AnArmThatStartsJustBehindAWallGetsNoSlack()
    {
        Scenario scenario = Roadside.With(
            "guard = { link = 'boom', xyz = [5.7, 0, 0] }\nwall = { max_radius = 5.845 }"
        );
        var enclosure = new Enclosure(scenario.Tuning.Settings);
        enclosure.Restart([0, 0.11f, -1.6f, -0.9f]);
        Assert.False(enclosure.Walls[0].IsClosing);
        Assert.InRange(enclosure.Walls[0].Gaps[0].Clearance, 0, enclosure.Walls[0].Gaps[0].Slack);
    }

    [Theory]
    [InlineData(0.2f, false)]
    [InlineData(0.3f, true)]
    public void AWallHoldsForAnArmThatRestsALittleInsideItsMargin(float share, bool isClosing)
    {
        FilterSettings settings = Roadside.With().Tuning.Settings;
        float atTheRoof = MathF.Asin((6 - 0.3f - 1.85f - settings.Site.Guards[0].Margin) / 5.7f);
        var enclosure = new Enclosure(settings);
        enclosure.Restart([0, atTheRoof - (1 - share) * settings.Joints[1].Margin, -1.6f, -0.9f]);
        Assert.Equal(isClosing, enclosure.Walls[Roadside.Roof].IsClosing);
    }

    [Theory]
    [InlineData(1, -0.04f, -0.02f, 1.01, 1.01)]
    [InlineData(1, -0.02f, -0.04f, 0.99, 0.99)]
    [InlineData(1, 0.01f, -0.03f, 0.98, 0.98)]
    [InlineData(1.5f, -0.04f, -0.02f, 1.04, 1.48)]
    public void TwoWallsThatLeaveAJointNoRoomMeetHalfway(float stop, float down, float up, double lower, double upper)
    {
        var sweep = new Sweep(Roadside.With().Tuning.Settings.Site.Frames[0], margin: 0.1f, plansOnEstimate: false);
        sweep.Set(position: 1, stop, stop);
        sweep.Open();
        sweep.Limit(lever: -1, down, isClosing: false);
        sweep.Limit(lever: 1, up, isClosing: false);
        sweep.Settle();
        Assert.Equal(lower, sweep.LowerRoom, 1e-6);
        Assert.Equal(upper, sweep.UpperRoom, 1e-6);
    }
}
