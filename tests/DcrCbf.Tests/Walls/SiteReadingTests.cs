using DcrCbf.Control;
using DcrCbf.Dynamics;
using DcrCbf.Files;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Walls;
using DcrCbf.Simulation;
using DcrCbf.Tests.Support;

namespace DcrCbf.Tests.Walls;

public sealed class SiteReadingTests
{
    private const string EndlessSwing =
        "robot = { lower = [-inf, -0.7, -2.65, -2.4], upper = [inf, 1.05, -0.5, 0.65] }\n";

    [Theory]
    [InlineData("guard = [{ link = 'buckt' }]", "no such link", "bucket")]
    [InlineData("guard = [{ xyz = [1, 0, 0] }]", "link", "missing")]
    [InlineData("guard = [{ link = 'boom', xyz = [1, 0] }]", "xyz", "three numbers")]
    [InlineData("guard = [{ link = 'boom', radius = -1 }]", "radius", "-1")]
    [InlineData("wall = [{ name = 'gas', normal = [0, 0, 0], offset = 1 }]", "'gas'", "is zero")]
    [InlineData("wall = [{ normal = [0, 0, nan], offset = 1 }]", "normal", "wall")]
    [InlineData("wall = [{ offset = 1 }]", "normal", "missing")]
    [InlineData("wall = [{ normal = [0, 0, 1] }]", "offset", "missing")]
    [InlineData("wall = [{ max_radius = 8, min_radius = 2 }]", "cannot stand beside", "max_radius")]
    [InlineData("wall = [{ name = 'a', max_radius = 8 }, { name = 'a', min_radius = 2 }]", "'a'", "two walls")]
    [InlineData("wall = [{ name = 'roof', normal = [0, 0, 1], offset = -5 }]", "'roof'", "no room")]
    [InlineData("wall = [{ name = 'far', min_radius = 5.9 }, { name = 'near', max_radius = 5.5 }]", "no room", "'")]
    [InlineData(EndlessSwing + "wall = [{ max_slew = 1 }]", "no end stops", "min_slew")]
    [InlineData(EndlessSwing + "wall = [{ max_slew = 3.1 }, { min_slew = -3.1 }]", "more than", "rad")]
    [InlineData("controller.profile = 'paper'", "profile", "joints alone")]
    [InlineData("brakes.fitted = false", "fitted", "sink")]
    public void AMistakeIsNamed(string changes, string word, string otherWord)
    {
        string message = Assert.Throws<InputException>(() => Read(changes)).Message;
        Assert.Contains(word, message, StringComparison.Ordinal);
        Assert.Contains(otherWord, message, StringComparison.Ordinal);
    }

    [Fact]
    public void ANormalOfAnyLengthMeansTheSameHalfSpace()
    {
        Wall wall = Read("wall = [{ normal = [0, 3, 4], offset = 30 }]").Site.Walls.Single();
        Assert.Equal(0, (wall.Normal - new Vector3(0, 0.6, 0.8)).Length, 1e-12);
        Assert.Equal(6, wall.Offset, 1e-12);
    }

    /// <summary>Stretched out level, the links' lengths add up from the boom's foot.</summary>
    [Fact]
    public void TheGuardsLieWhereTheLinksTakeThem()
    {
        ScenarioFile file = Read("");
        Vector3[] level = file.Site.Centres([0, 0, 0, 0]);
        Vector3[] swung = file.Site.Centres([Math.PI / 2, 0, -Math.PI / 2, 0]);
        Assert.Equal(2.9 + 1.45, level[2].X - level[0].X, 1e-9);
        Assert.Equal(level[0].X, swung[2].Y, 1e-9);
        Assert.Equal(level[0].Z - 2.9 - 1.45, swung[2].Z, 1e-9);
        Assert.Equal(6.5 - level[0].X - 0.3, file.Site.Distances([Math.PI / 2, 0, -Math.PI / 2, 0])[2], 1e-9);
    }

    [Fact]
    public void WithoutGuardsTheEndsOfTheLinksAreTaken()
    {
        var derived = Read("guard = []").Site;
        Assert.True(derived.DerivedGuards);
        Assert.Equal(["boom", "stick", "bucket"], derived.Guards.Select(guard => guard.Link));
        Assert.Equal(5.7, derived.Guards[0].Xyz.X, 1e-9);
        Assert.Equal(2.9, derived.Guards[1].Xyz.X, 1e-9);
        Assert.InRange(derived.Guards[2].Xyz.X, 1, 2);
    }

    [Fact]
    public void TheLibraryRefusesANormalThatIsNotOfUnitLength()
    {
        Scenario example = Machines.Named(Machines.Torque);
        FilterSettings settings = example.Among(Machines.Plane(Vector3.UnitY, 7)).Tuning.Settings;
        settings.Site.Walls[0].Normal[1] = 0;
        var refusal = Assert.Throws<ArgumentException>(() =>
            SafetyFilter.Create(settings, example.Firmware.CreateModel())
        );
        Assert.Contains("Site.Walls[0].Normal", refusal.Message, StringComparison.Ordinal);
    }

    private static ScenarioFile Read(string changes) =>
        ScenarioFile.Parse(Examples.Text(changes, "walls"), "site.toml");
}
