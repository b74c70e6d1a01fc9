using DcrCbf.Cli.Can;
using DcrCbf.Cli.Firmware;
using DcrCbf.Simulation.Bus;
using DcrCbf.Tests.Support;

namespace DcrCbf.Tests.CanOpen;

/// <summary>The node and the monitor as programs, on pseudo-terminals.</summary>
public sealed class OtherStackTests : IDisposable
{
    private const string Python = "/usr/bin/python3";

    /// <summary>Python answers slowly, so the period is long. The paper profile is quick to tune.</summary>
    private const string Pace =
        "controller = { profile = 'paper', period = 0.1 }\nrun.latency = 0.1\nsupervisor.answer_timeout = 0.02";

    private const string Keys = "answers = 'sync', rated_torque = 2000, offset = [0, 0.2, -1.6, -0.9]";

    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [SkippableFact]
    [Trait(Category.Name, Category.Slow)]
    public async Task TheNodeSetsUpAndEnablesDrivesOnPythonsCanopenStack()
    {
        JsonElement heard = await Play(folder.Drives("", Keys), folder["drive.eds"]);

        JsonElement status = heard.GetProperty("Status");
        Assert.Equal((0, 1), (status.Number("Fault"), status.Number("DrivesEnabled")));
        (string Object, double Value)[] expected =
        [
            ("1600:1", 0x60400010),
            ("1600:2", 0x60710010),
            ("1800:1", 0x181),
            ("1A00:2", 0x606C0020),
            ("1802:1", 0x80000381),
            ("1016:1", 0x7F0000 + 500),
            ("6060:0", 10),
            ("6041:0", 0x27),
        ];
        Assert.All(expected, item => Assert.Equal(item.Value, heard.GetProperty("Objects").Number(item.Object)));
    }

    [SkippableFact]
    [Trait(Category.Name, Category.Slow)]
    public async Task ThatStacksRefusalIsDecodedByOurDbc()
    {
        JsonElement heard = await Play(folder.Drives("", Keys), folder.Write("poor.eds", Eds.Text("6007")));

        JsonElement refusal = heard.GetProperty("Refusal");
        Assert.Equal(23, heard.GetProperty("Status").Number("Fault"));
        Assert.Equal((0x6007, 0x06020000), (refusal.Number("Index"), refusal.Number("Answer")));
    }

    [SkippableFact]
    public async Task MonitorPutsARefusalIntoWords()
    {
        using var cable = new NullModem();
        using CanAdapter node = CanAdapter.Open($"slcan:{cable.Left}", 500_000);
        Task<Tool> monitor = Task.Run(() => Tool.Run("monitor", "--bus", $"slcan:{cable.Right}", "--duration", "1.5"));
        while (!monitor.IsCompleted)
        {
            node.Send(BusFrame.Of(0x68C, 8, 0x03_01_1800, 0x06010002));
            node.Send(BusFrame.Of(0x688, 8, 0x17_17_35));
            await Task.Delay(50);
        }

        Assert.Contains(
            "the drive of joint 3 refused 0x1800:01 (TPDO 1's identifier): abort code 0x06010002, "
                + "the object is read-only",
            (await monitor).Exits(0).Output,
            StringComparison.Ordinal
        );
    }

    private async Task<JsonElement> Play(string drives, string eds)
    {
        const string Reason = "Set DCRCBF_PYTHON_CANOPEN to a checkout of christiansandberg/canopen.";
        Dictionary<string, string> environment = new()
        {
            ["PYTHONPATH"] = Environment.GetEnvironmentVariable("DCRCBF_PYTHON_CANOPEN") ?? "",
        };
        Skip.IfNot(File.Exists(Python), Reason);
        Skip.IfNot(
            (await Tool.Start(Python, ["-c", "import canopen, canmatrix, serial"], environment)).Code == 0,
            Reason
        );

        using var cable = new NullModem();
        string scenario = folder.Save($"{drives}\n{Pace}");
        Tool.Run("dbc", scenario, "--out", folder["arm.dbc"]).Exits(0);
        string[] script = [Repo.Data("canopen-drives.py"), cable.Right, eds, folder["arm.dbc"], "2000000"];
        Task<Tool> stack = Tool.Start(Python, script, environment);
        (Task<Tool> node, Func<Task> terminate) = Tool.SpawnUntilTerminated(
            "node",
            scenario,
            "--bus",
            $"slcan:{cable.Left}"
        );
        Tool result = await stack;
        await terminate();
        await node;
        return result.Exits(0).Json;
    }
}
