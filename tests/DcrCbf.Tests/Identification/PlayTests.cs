using DcrCbf.Cli.Firmware;
using DcrCbf.Tests.Support;

namespace DcrCbf.Tests.Identification;

/// <summary>The example host that plays a move on a real bus.</summary>
[Trait(Category.Name, Category.Slow)]
public sealed class PlayTests : IDisposable
{
    private const string Python = "/usr/bin/python3";

    /// <summary>Long enough to take every joint to a limit, however slowly a busy computer simulates.</summary>
    private const string Move = """
        [reference]
        kind = "steps"
        quantity = "velocity"
        times = [0, 0.5, 9]
        targets = [[0, 0, 0.1, -0.1], [1.3, 0.5, -0.8, 1], [0, 0, 0, 0]]
        """;

    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [SkippableFact]
    public async Task ItPlaysAMoveToANode()
    {
        bool installed =
            File.Exists(Python) && (await Tool.Start(Python, ["-c", "import can, canmatrix, tomllib"])).Code == 0;
        Skip.IfNot(installed, "It needs Python 3.11, with python3-can and python3-canmatrix.");
        using var cable = new NullModem();
        string scenario = folder.Save("supervisor.host_timeout = 5\nrun.start = [2.5, 0.7, -2.2, 0]");
        Tool.Run("dbc", scenario, "--out", folder["arm.dbc"]).Exits(0);
        string[] node = ["node", scenario, "--bus", $"slcan:{cable.Left}", "--with-machine", "--json"];
        (Task<Tool> running, Func<Task> terminate) = Tool.SpawnUntilTerminated(node);

        string move = folder.Write("move.toml", Move);
        Tool host = await Tool.Start(
            Python,
            [Repo.File("examples/host/play.py"), folder["arm.dbc"], "slcan", cable.Right, move]
        );
        await terminate();

        Assert.Equal("The joints are at 2.97, 1.02, -2.62, 0.57", host.Exits(0).Output.Trim());
        Assert.Equal(0, (await running).Exits(0).Json.Number("rejected"));
    }
}
