using System.Globalization;
using System.Text.RegularExpressions;
using DcrCbf.Cli.Can;
using DcrCbf.Cli.Firmware;
using DcrCbf.Node.Host;
using DcrCbf.Simulation.Bus;
using DcrCbf.Tests.Bench;
using DcrCbf.Tests.Support;
using static DcrCbf.Tests.Site.Roadside;

namespace DcrCbf.Tests.Site;

/// <summary>Walls as other programs meet them: in the DBC file, and on a serial line.</summary>
public sealed class WallBenchTests : IDisposable
{
    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [SkippableFact]
    public async Task CanmatrixDecodesBothWallMessages()
    {
        await Python.Need();
        string dbc = folder.Write("arm.dbc", new DbcFile(With()).ToString());
        SiteHost host = new SiteHost().Armed();
        host.Jog(1);
        host.Counter = 10;
        host.Tell(Cab, WallAction.Set, 6.1234);
        host.Jog(1, boom: 0.6);
        BusFrame status = host.Heard.Last(frame => host.Rig.Machine.Report.ReadWall(frame)?.Wall == Cab);
        Dictionary<string, double> signals = await Python.Decode(dbc, [SiteHost.Frame(Road, 2, -12345, 7), status]);

        Assert.Equal([-1.2345, Road, 2, 7], Signals("Wall", "WallValue Wall WallAction Counter"));
        Assert.Equal(
            [6.1234, Cab, 2, 1, 0, 1, 11, Cab + 1],
            Signals("WallStatus", "WallValue Wall WallState SetByHost Awaited WallAnswer AnsweredCounter ActiveWall")
        );
        Assert.Equal(Radius(host.Position[1]) - 0.3 - 6.1234, signals["WallStatus.Distance"], 0.01);

        IEnumerable<double> Signals(string message, string names) =>
            names.Split(' ').Select(name => signals[$"{message}.{name}"]);
    }

    [Fact]
    public void WallsAddTwoMessagesToTheDbcAndChangeNoOther()
    {
        string[] without = Lines("");
        string[] with = Lines(ThreeWalls);
        Assert.Equal(without, with.Take(without.Length));
        Assert.Equal(
            ["BO_ 1667 Wall: 8 Host", "BO_ 1677 WallStatus: 8 Controller"],
            with.Skip(without.Length).Where(line => line.StartsWith("BO_", StringComparison.Ordinal))
        );

        static string[] Lines(string tables) =>
            [
                .. new DbcFile(With(tables))
                    .ToString()
                    .Split('\n')
                    .Where(line => line.Split(' ') is ["BO_", ..] or ["", "SG_", ..]),
            ];
    }

    [SkippableFact]
    [Trait(Category.Name, Category.Slow)]
    public async Task TheExampleHostsSetTeachAndMeetWallsAndMonitorShowsThem()
    {
        await Python.Need();
        using var cable = new NullModem();
        string scenario = folder.SaveSite(RequiredRoof + "supervisor.host_timeout = 5");
        Tool.Run("dbc", scenario, "--out", folder["arm.dbc"]).Exits(0);
        string[] arguments = ["node", scenario, "--bus", $"slcan:{cable.Left}", "--with-machine", "--json"];
        (Task<Tool> node, Func<Task> terminate) = Tool.SpawnUntilTerminated(arguments);
        try
        {
            await Fails("until these walls are set: roof", "jog.py", "2", "0.5", "1");
            await Fails("looser than what was flashed", "wall.py", "roof", "6.5");
            await Fails("a number from", "wall.py", "roof", "nan");
            await Fails("a number from", "wall.py", "roof", "1682");
            await Fails("is not one wall of these", "wall.py", "rof", "5");
            Assert.StartsWith(
                "roof: holding at 4.500, set by the host",
                await Says("wall.py", "roof", "4.5"),
                StringComparison.Ordinal
            );
            Assert.StartsWith(
                "road: holding at 4.000, set by the host",
                await Says("wall.py", "2", "4"),
                StringComparison.Ordinal
            );
            Assert.StartsWith(
                "road: off, as flashed",
                await Says("wall.py", "road", "release"),
                StringComparison.Ordinal
            );
            await Fails("cannot be released", "wall.py", "roof", "release");

            double boom = Number(await Says("jog.py", "2", "0.5", "5"), "J2 is at");
            Assert.InRange(Height(boom), 4.15, 4.5);
            Assert.Equal(Radius(boom) - 0.3, Number(await Says("wall.py", "cab", "teach"), "cab: closing in to"), 0.03);

            string[] monitor = ["monitor", scenario, "--bus", $"slcan:{cable.Right}", "--duration", "4"];
            string words = Tool.Run(monitor).Exits(0).Output;
            Assert.Contains(
                "wall 'roof': holding at 4.5 m, set by the host; the last command was refused",
                words,
                StringComparison.Ordinal
            );
            Assert.Matches(@"walls: 'roof' at 0\.\d+ m.*, 'road' off, 'cab' at -?0(\.00\d)? m", words);
            JsonElement roof = Tool.Run([.. monitor, "--json"]).Json.GetProperty("walls")[Roof];
            Assert.Equal(("roof", "holding", 4.5), (roof.Text("name"), roof.Text("state"), roof.Number("value")));
            Assert.Equal(4.5 - Height(boom), roof.Number("distance"), 0.04);
        }
        finally
        {
            await terminate();
        }

        Assert.Equal(2, (await node).Exits(0).Json.Number("rejected"));

        Task<Tool> Host(string[] words) =>
            Tool.Start(
                Python.Program,
                [Repo.File($"examples/host/{words[0]}"), folder["arm.dbc"], "slcan", cable.Right, .. words[1..]]
            );

        async Task<string> Says(params string[] words) => (await Host(words)).Exits(0).Output;

        async Task Fails(string cause, params string[] words) =>
            Assert.Contains(cause, (await Host(words)).Exits(1).Errors, StringComparison.Ordinal);
    }

    private static double Number(string text, string before) =>
        double.Parse(Regex.Match(text, $@"{before} (-?[\d.]+)").Groups[1].Value, CultureInfo.InvariantCulture);
}
