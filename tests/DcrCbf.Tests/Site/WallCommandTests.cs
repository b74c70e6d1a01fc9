using System.Globalization;
using System.Text.RegularExpressions;
using DcrCbf.Cli.Can;
using DcrCbf.Cli.Firmware;
using DcrCbf.Node.Host;
using DcrCbf.Tests.Support;
using static DcrCbf.Tests.Site.Roadside;

namespace DcrCbf.Tests.Site;

/// <summary>What simulate, compare, replay and init make of walls.</summary>
public sealed class WallCommandTests : IDisposable
{
    /// <summary>The boom is at the roof by the time that it is lowered, and stays there.</summary>
    private const string Commands = """
        wall_command = [
          { wall = "roof", value = 5.5 },
          { wall = "road", value = 4, time = 0.2 },
          { wall = "cab", value = 1, time = 1 },
          { wall = "roof", value = 4, time = 5 },
        ]
        """;

    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void SimulateTellsHowEachWallFaredAndWhatTheNodeAnswered()
    {
        string scenario = folder.SaveSite(ThreeWalls + Commands);
        string words = Tool.Run("simulate", scenario, "--out", folder.Path).Exits(0).Output;
        Assert.Contains("PASS: no limit or wall was crossed.", words, StringComparison.Ordinal);
        Assert.Matches(@"At 0\.2\d s, wall 'road': holding at 4 m, set by the host\.", words);
        Assert.Contains(
            "'cab': holding at 2 m, as flashed; the last command was refused: it is looser",
            words,
            StringComparison.Ordinal
        );
        Assert.Matches(@"At 5\.0\d s, wall 'roof': closing in to 4 m", words);

        JsonElement walls = Tool.Run("simulate", scenario, "--out", folder.Path, "--json").Json.GetProperty("walls");
        Assert.Equal(["roof", "road", "cab"], walls.EnumerateArray().Select(wall => wall.Text("name")));
        Assert.Equal([5.5, 4, 2], walls.EnumerateArray().Select(wall => wall.Number("value")));
        Assert.Equal(5.5 - Height(Column("q2").Max().Value), walls[Roof].Number("clearance"), 1e-3);
        Assert.Equal("boom", walls[Roof].Text("nearest_guard"));
        Assert.Equal("too_loose", walls[Cab].GetProperty("events")[0].Text("answer"));
    }

    [Fact]
    public void TheTraceHasTheDistanceToEachWallAsItHeldAtTheTime()
    {
        string scenario = folder.SaveSite(ThreeWalls + Commands);
        Tool.Run("simulate", scenario, "--out", folder.Path).Exits(0);
        (double?[] swing, double?[] boom) = (Column("q1"), Column("q2"));

        Assert.All(Column("wall1").Index().Skip(5), row =>
            Assert.Equal(5.5 - Height(boom[row.Index].Value), row.Item.Value, 1e-6)
        );
        Assert.All(Column("wall2")[..20], distance => Assert.Null(distance));
        Assert.Equal(4 - 0.3 - Radius(boom[300].Value) * Math.Sin(swing[300].Value), Column("wall2")[300].Value, 1e-6);

        // Its empty cells do not keep it from serving as a reference.
        File.Move(folder["trace.csv"], folder["before.csv"]);
        Tool.Run(
                "simulate",
                folder.Save("run.duration = 1\nreference = { kind = 'csv', file = 'before.csv' }"),
                "--out",
                folder.Path
            )
            .Exits(0);
    }

    [Fact]
    public void OnATiltedBaseTheTraceCountsFromTheLevelWall()
    {
        string scenario = folder.SaveSite(ThreeWalls + "plant = { tilt = 0.03, tilt_direction = 3.14159265 }");
        JsonElement result = Tool.Run("simulate", scenario, "--out", folder.Path, "--json").Exits(0).Json;

        // The base leans back, which lifts the boom.
        double height = (Height() - 0.3) * Math.Cos(0.03) + Radius() * Math.Sin(0.03) + 0.3;
        Assert.Equal(6 - height, Column("wall1")[0].Value, 1e-3);
        Assert.Equal(Column("wall1").Min().Value, result.GetProperty("walls")[Roof].Number("clearance"), 1e-3);
    }

    [Fact]
    public void ARunBeyondAWallFailsAndNamesIt()
    {
        string scenario = folder.SaveSite(ThreeWalls.Replace("offset = 6", "offset = 3", StringComparison.Ordinal));
        string words = Tool.Run("simulate", scenario, "--out", folder.Path).Exits(1).Output;
        Assert.Matches(@"FAIL: the guard on 'boom' passed the wall 'roof' by 0\.2\d+ m\.", words);
        Assert.Contains("verdict fail", File.ReadAllText(folder["report.html"]), StringComparison.Ordinal);
        Assert.Matches(@"dcr .*wall 'roof'", Tool.Run("compare", scenario, "--out", folder.Path).Exits(1).Output);
    }

    [Fact]
    public void DerivedGuardsAreShown()
    {
        string scenario = folder.SaveSite("wall = { normal = [0, 0, 1], offset = 6 }");
        Assert.Contains(
            "Guards, derived from the robot: boom at [5.7, 0, 0], stick at [2.9, 0, 0], bucket at [1.3, 0, 0.6].",
            Tool.Run("simulate", scenario, "--out", folder.Path).Exits(0).Output,
            StringComparison.Ordinal
        );
    }

    [Theory]
    [InlineData("wall = 'roof', value = nan", "value")]
    [InlineData("wall = 'roof', value = 1e9", "value")]
    [InlineData("wall = 'roof'", "value")]
    [InlineData("wall = 'rof', value = 5", "Did you mean 'roof'?")]
    public void ACommandThatCannotBeSentIsRefused(string keys, string cause)
    {
        string scenario = folder.Write(
            "bad.toml",
            $"robot.urdf = '{Repo.Excavator}'\n{ThreeWalls}wall_command = {{ {keys} }}"
        );
        Tool.Run("simulate", scenario, "--out", folder.Path).Refuses("bad.toml:", cause);
    }

    [Theory]
    [InlineData("")]
    [InlineData("drives.protocol = 'odrive'")]
    [InlineData("drives.command = 'valve'")]
    [Trait(Category.Name, Category.Slow)]
    public void ALogWithWallCommandsReplaysAndOneThatHidesThemDoesNot(string drives)
    {
        string commands = Commands.Replace(
            "{ wall = \"cab\"",
            "{ kind = \"teach\", wall = \"roof\", time = 0.3 },\n{ wall = \"cab\"",
            StringComparison.Ordinal
        );
        string scenario = folder.SaveSite($"{RequiredRoof}{commands}\n{drives}");
        Tool.Run("simulate", scenario, "--log", "--out", folder.Path).Exits(0);
        JsonElement result = Tool.Run("replay", scenario, folder["traffic.log"], "--json").Exits(0).Json;
        Assert.Equal([0, 0, 0, 0], result.Numbers("largest_difference"));

        string[] lines = File.ReadAllLines(folder["traffic.log"]);
        int teaching = Array.FindIndex(lines, line => line.Contains(" 683#00000020", StringComparison.Ordinal));
        Tool.Run("replay", scenario, folder.Write("cut.log", string.Join('\n', lines.Where((_, i) => i != teaching))))
            .Exits(1);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(15)]
    public void ALogThatBeginsAfterAWallWasSetReplays(int firstCounter)
    {
        var host = new SiteHost(RequiredRoof) { Counter = 5 };
        host.Tell(Roof, WallAction.Set, 4.5);
        host.Wait(0.5);
        using (var log = new CanLogWriter(folder["late.log"], host.Rig.Machine.Bus))
        {
            host.Wait(1);
            host.Armed().Jog(3, boom: 0.6);
            host.Counter = firstCounter;
            host.Tell(Roof, WallAction.Set, 5);
            host.Jog(2, boom: 0.6);
            log.Commit();
        }

        JsonElement result = Tool.Run("replay", folder.SaveSite(RequiredRoof), folder["late.log"], "--json")
            .Exits(0)
            .Json;
        Assert.Equal(0, result.Number("foreign_frames"));
        Assert.InRange(result.Number("compared_cycles"), 500, 560);
        Assert.Equal([0, 0, 0, 0], result.Numbers("largest_difference"));
    }

    [Theory]
    [InlineData(@"\[\[wall\]\]|name|normal|offset = 2|required|\[\[guard\]\]|link|xyz|radius", "torque", "ceiling")]
    [InlineData("command|speed_lag|speed_error", "speed", "PASS")]
    [InlineData("command|speed_error|deadband|full_speed", "valve", "PASS")]
    [Trait(Category.Name, Category.Slow)]
    public void TheKeysThatInitShowsWorkOnceTheyAreSwitchedOn(string keys, string command, string expected)
    {
        Tool.Run("init", Repo.Excavator, "--out", folder["arm.toml"]).Exits(0);
        string text = Regex
            .Replace(File.ReadAllText(folder["arm.toml"]), $@"(?m)^# (?=({keys})\s)", "")
            .Replace("command = \"torque\"", $"command = \"{command}\"", StringComparison.Ordinal)
            .Replace("\nprotocol", command == "valve" ? "\n# protocol" : "\nprotocol", StringComparison.Ordinal);
        string words = Tool.Run("simulate", folder.Write("arm.toml", text), "--out", folder.Path).Exits(0).Output;
        Assert.Contains(expected, words, StringComparison.Ordinal);
    }

    [Fact]
    [Trait(Category.Name, Category.Slow)]
    public void TheManualsRehearsalTakesTheArmToEachWall()
    {
        string text = File.ReadAllText(Repo.File("docs/walls.md")).Split("```toml\n")[1].Split("```")[0];
        text = text.Replace("\"examples/robots/excavator-20t.urdf\"", $"'{Repo.Excavator}'", StringComparison.Ordinal);
        Tool run = Tool.Run("simulate", folder.Write("site.toml", text), "--out", folder.Path, "--json").Exits(0);
        JsonElement[] walls = [.. run.Json.GetProperty("walls").EnumerateArray()];

        Assert.Equal([5.8, 2, 6.5, 3], walls.Select(wall => wall.Number("value")));

        // The tilt's margin is 0.2 m of it.
        Assert.All(walls, wall => Assert.InRange(wall.Number("clearance"), 0, 0.55));
    }

    private double?[] Column(string name)
    {
        string[][] rows = [.. File.ReadLines(folder["trace.csv"]).Select(line => line.Split(','))];
        int column = Array.IndexOf(rows[0], name);
        return
        [
            .. rows[1..]
                .Select(row =>
                    row[column].Length == 0 ? (double?)null : double.Parse(row[column], CultureInfo.InvariantCulture)
                ),
        ];
    }
}
