using System.Globalization;
using System.Text.RegularExpressions;
using DcrCbf.Cli.Firmware;
using DcrCbf.Tests.Support;

namespace DcrCbf.Tests.Reports;

[Trait(Category.Name, Category.Slow)]
public sealed partial class ArmViewTests : IDisposable
{
    private const string Markup = "</script><img src=x>";

    /// <summary>The guard is the boom's head, of the excavator's boom of 5.7 m with its foot at (0.15, 1.85).</summary>
    private const string Site = $$"""
        run = { duration = 3, start = [0.5, 0.2, -1.6, -0.9] }
        reference = { kind = "steps", times = [0], targets = [[0.5, 0.3, -1.6, -0.9]] }
        guard = [{ link = "boom", xyz = [5.7, 0, 0], radius = 0.5 }]
        wall = [
          { name = "roof", normal = [0, 0, 1], offset = 5 },
          { name = "{{Markup}}", normal = [0, 2, 0], offset = 12 },
          { name = "reach", max_radius = 8 },
          { name = "cab", min_radius = 2 },
          { name = "left", max_slew = 1 },
          { name = "right", min_slew = 0.2 },
        ]
        """;

    private const string Clock = "document.getElementById('clock').textContent";
    private const string PlayButton = "document.getElementById('play').textContent";
    private const string Readouts = "[...document.querySelectorAll('#walls b')].map(b => b.textContent)";

    private static readonly double Radius = 0.15 + 5.7 * Math.Cos(0.2);
    private static readonly double Height = 1.85 + 5.7 * Math.Sin(0.2);

    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [SkippableFact]
    public async Task EachWallIsDrawnAtItsDistanceFromTheGuard()
    {
        using var browser = new Browser();
        string report = Report(Site);
        await browser.Open(report);

        Assert.Equal(5 - Height, await DrawnDistance(browser, "side", "roof"), 0.03);
        Assert.Equal(6 - Radius * Math.Sin(0.5), await DrawnDistance(browser, "top", Markup), 0.03);
        Assert.Equal(Radius * Math.Sin(0.5), await DrawnDistance(browser, "top", "left"), 0.03);
        Assert.Equal(Radius * Math.Sin(0.3), await DrawnDistance(browser, "top", "right"), 0.03);
        foreach (string view in new[] { "side", "top" })
        {
            Assert.Equal(8 - Radius, await DrawnDistance(browser, view, "reach"), 0.03);
            Assert.Equal(Radius - 2, await DrawnDistance(browser, view, "cab"), 0.03);
        }

        Assert.Equal(
            ["1.518 m", "2.750 m", "1.764 m", "3.236 m", "0.500 rad", "0.300 rad"],
            await browser.Ask<string[]>(Readouts)
        );
        Assert.Equal(6, await Count(browser, ".charts .cursor"));
        Assert.Equal(2, await Count(browser, ".views .commanded"));
        Assert.Equal(
            ["top"],
            await browser.Ask<string[]>(
                "[...document.querySelectorAll('path.path[d^=M]')].map(path => path.parentNode.id)"
            )
        );
        Assert.Equal([new Uri(report).AbsoluteUri], browser.Requests);
        Assert.Empty(browser.Errors);
    }

    [SkippableFact]
    public async Task AWallThatTheHostMovesIsDrawnWhereItHeldAtTheTimeInTheAddress()
    {
        using var browser = new Browser();
        await browser.Open(Report($"{Site}\nwall_command = {{ wall = 'roof', value = 4.6, time = 2 }}"));
        double height = 1.85 + 5.7 * Math.Sin(0.3);

        foreach ((string time, double roof) in new[] { ("1.90", 5), ("2.50", 4.6) })
        {
            await browser.Ask<string>($"location.hash = 't={time}'");
            await browser.Until($"{Clock} == '{time} s'");
            Assert.Equal(roof - height, await DrawnDistance(browser, "side", "roof"), 0.05);
        }

        Assert.Empty(browser.Errors);
    }

    [SkippableFact]
    public async Task TheKeyboardAlonePlaysAndSeeks()
    {
        const string Arm = "document.querySelector('#side .real').getAttribute('d')";
        using var browser = new Browser();
        await browser.Open(Report(Site));
        string atStart = await browser.Ask<string>(Arm);

        await TabTo(browser, "#play");
        await browser.Press(ConsoleKey.Enter);
        await browser.Until($"{PlayButton} == 'Play' && parseFloat({Clock}) > 2.9");
        Assert.NotEqual(atStart, await browser.Ask<string>(Arm));
        Assert.Equal(
            520,
            await browser.Ask<double>("document.querySelector('.cursor').transform.baseVal[0].matrix.e"),
            0.1
        );

        await TabTo(browser, "#time");
        await browser.Press(ConsoleKey.Home);
        Assert.Equal(atStart, await browser.Ask<string>(Arm));
        await browser.Press(ConsoleKey.RightArrow);
        Assert.Equal("0.01 s", await browser.Ask<string>(Clock));
        await browser.Press(ConsoleKey.Spacebar);
        await browser.Until($"parseFloat({Clock}) > 0.1");

        // The boom rises by 0.1 rad.
        await TabTo(browser, "#walls button");
        await browser.Press(ConsoleKey.Enter);
        string nearest = (await browser.Ask<string[]>(Readouts))[0];
        Assert.Equal(4.5 - 1.85 - 5.7 * Math.Sin(0.3), double.Parse(nearest[..^2], CultureInfo.InvariantCulture), 0.1);
        Assert.Equal("Play", await browser.Ask<string>(PlayButton));
        Assert.Empty(browser.Errors);
    }

    [SkippableFact]
    public async Task AnArmWithASlideAndNoWallsFitsADarkPhone()
    {
        using var browser = new Browser();
        Tool.Run("simulate", folder.Save("run.duration = 3", "telehandler"), "--out", folder.Path).Exits(0);
        await browser.Open(folder["report.html"], width: 360, scheme: "dark");

        Assert.Equal(2, await Count(browser, ".views .real"));
        Assert.Equal(0, await Count(browser, ".wall, .guard, #walls li"));
        Assert.InRange(await browser.Ask<int>("document.documentElement.scrollWidth"), 0, 360);
        Assert.InRange(await Brightness("body", "backgroundColor"), 0, 60);
        Assert.InRange(await Brightness(".charts text", "fill"), 200, 255);
        Assert.Empty(browser.Errors);

        Task<int> Brightness(string selector, string property) =>
            browser.Ask<int>($@"+getComputedStyle(document.querySelector('{selector}')).{property}.match(/\d+/g)[1]");
    }

    [Fact]
    public void ALongRunIsThinnedAndKeepsItsClosestApproach()
    {
        string report = Report(Site.Replace("duration = 3", "duration = 200", StringComparison.Ordinal));
        JsonElement film = JsonDocument.Parse(Film().Match(File.ReadAllText(report)).Groups[1].Value).RootElement;
        double highest = File.ReadLines(folder["trace.csv"])
            .Skip(1)
            .Max(row => double.Parse(row.Split(',')[2], CultureInfo.InvariantCulture));

        Assert.InRange(film.Numbers("times").Length, 1000, 1510);
        Assert.InRange(new FileInfo(report).Length, 0, 1_200_000);
        Assert.Equal(
            4.5 - 1.85 - 5.7 * Math.Sin(highest),
            film.GetProperty("walls")[0].Numbers("distances").Min(),
            1e-4
        );
    }

    [GeneratedRegex("id=\"film\">(.*)</script>")]
    private static partial Regex Film();

    private static Task<int> Count(Browser browser, string selector) =>
        browser.Ask<int>($"document.querySelectorAll('{selector}').length");

    private static async Task TabTo(Browser browser, string selector)
    {
        for (int presses = 0; !await browser.Ask<bool>($"document.activeElement.matches('{selector}')"); presses++)
        {
            Assert.True(presses < 5, $"The tab key does not reach {selector}.");
            await browser.Press(ConsoleKey.Tab);
        }
    }

    /// <summary>From the guard's centre to the wall's line, in m; negative where the guard is on the shaded side.</summary>
    private static Task<double> DrawnDistance(Browser browser, string view, string wall) =>
        browser.Ask<double>(
            $$"""
            (() => {
              const guard = document.querySelector('#{{view}} .guard');
              const [x, y, radius] = [guard.cx, guard.cy, guard.r].map(length => length.baseVal.value);
              const line = document.querySelector('#{{view}} [data-name="{{wall}}"]');
              const points = Array.from({ length: line.getTotalLength() }, (_, i) => line.getPointAtLength(i));
              const pixels = Math.min(...points.map(point => Math.hypot(point.x - x, point.y - y)));
              return (line.previousSibling.isPointInFill({ x, y }) ? -1 : 1) * 0.5 * pixels / radius;
            })()
            """
        );

    private string Report(string tables)
    {
        string scenario = folder.Write("site.toml", $"robot.urdf = '{Repo.Excavator}'\n{tables}");
        Tool.Run("simulate", scenario, "--out", folder.Path).Exits(0);
        return folder["report.html"];
    }
}
