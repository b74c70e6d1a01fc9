using System.Xml.Linq;
using DcrCbf.Cli.Commands;
using DcrCbf.Cli.Firmware;
using DcrCbf.Cli.Output;
using DcrCbf.Node.Status;
using DcrCbf.Scenarios;
using DcrCbf.Simulation;
using DcrCbf.Simulation.Devices;
using DcrCbf.Tests.Site;
using DcrCbf.Tests.Support;
using DcrCbf.Tests.Valves;

namespace DcrCbf.Tests.Bench;

public sealed class HilTests : IDisposable
{
    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [SkippableTheory]
    [Trait(Category.Name, Category.Slow)]
    [MemberData(nameof(Examples.Protocols), MemberType = typeof(Examples))]
    public async Task TwoProcessesPassOverSlcanAndTheirLogReplays(string protocol)
    {
        string scenario = folder.Save($"{Examples.Drives(protocol)}\nrun.duration = 8");
        (Tool hil, Tool node) = await Play(scenario, scenario);
        Assert.Equal("idle", node.Exits(0).Json.Text("state"));
        Assert.Equal(("8", "0"), Totals());

        IReadOnlyList<double> simulated = Scenario.Load(scenario).Simulate().Clearance;
        Assert.Equal(simulated, hil.Exits(0).Json.Numbers("clearance"), (a, b) => Math.Abs(a - b) < 1e-6);

        Tool replay = Tool.Run("replay", scenario, folder["traffic.log"], "--json").Exits(0);
        Assert.InRange(replay.Json.Number("compared_cycles"), 800, 1500);
    }

    [SkippableFact]
    [Trait(Category.Name, Category.Slow)]
    public async Task ANodeWithAnotherConfigurationFailsAndIsNeverArmed()
    {
        (Tool hil, _) = await Play(Repo.Example("full-speed"), folder.Save("controller.margin = 0.05"));
        Assert.Contains("not this scenario's", hil.Exits(1).Json.Text("failure"), StringComparison.Ordinal);
        Assert.Equal(0, hil.Json.Number("samples"));
        Assert.Equal("2", Totals().Failures);
    }

    [SkippableFact]
    [Trait(Category.Name, Category.Slow)]
    public async Task AScheduledFaultReachesTheNode()
    {
        string scenario = folder.Save("run.duration = 3\nfault = { kind = 'silent_joint', joint = 'boom', time = 1 }");
        (Tool hil, _) = await Play(scenario, scenario);
        JsonElement fault = hil.Exits(0).Json.GetProperty("fault");
        Assert.Equal("silent_joint", fault.Text("name"));
        Assert.Equal("boom", fault.Text("joint"));
    }

    [SkippableFact]
    public async Task AnArmWithoutBrakesRunsAsInTheSimulation()
    {
        string scenario = Repo.Data("cases/brakeless.toml");
        (Tool hil, _) = await Play(scenario, scenario);
        IReadOnlyList<double> simulated = Scenario.Load(scenario).Simulate().Clearance;
        Assert.Equal(simulated, hil.Exits(0).Json.Numbers("clearance"), (a, b) => Math.Abs(a - b) < 1e-6);
        Tool.Run("replay", scenario, folder["traffic.log"]).Exits(0);
    }

    [SkippableTheory]
    [Trait(Category.Name, Category.Slow)]
    [InlineData("", "")]
    [InlineData(Excavator.Inclinometers, "")]
    [InlineData("", "command = 'speed'")]
    public async Task ValvesAndServosRunAsInTheSimulation(string tables, string drives)
    {
        string scenario = folder.Write("scenario.toml", Excavator.Text(tables, drives));
        (Tool hil, Tool node) = await Play(scenario, scenario);
        Assert.Equal("idle", node.Exits(0).Json.Text("state"));
        IReadOnlyList<double> simulated = Excavator.With(tables, drives).Simulate().Clearance;
        Assert.Equal(simulated, hil.Exits(0).Json.Numbers("clearance"), (a, b) => Math.Abs(a - b) < 1e-6);
        Tool.Run("replay", scenario, folder["traffic.log"]).Exits(0);
    }

    [SkippableTheory]
    [Trait(Category.Name, Category.Slow)]
    [InlineData("offset = 6", "0")]
    [InlineData("offset = 3", "1")]
    public async Task EachWallIsACaseAndTheHostsCommandsReachTheNode(string roof, string failures)
    {
        string walls = Roadside.RequiredRoof.Replace("offset = 6", roof, StringComparison.Ordinal);
        string scenario = folder.SaveSite(walls + "wall_command = { wall = 'road', value = 3, time = 0.2 }");
        (Tool hil, _) = await Play(scenario, scenario);
        JsonElement road = hil.Exits(failures == "0" ? 0 : 1).Json.GetProperty("walls")[Roadside.Road];
        Assert.Equal(("11", failures), Totals());
        Assert.Equal("taken", road.GetProperty("events")[0].Text("answer"));
        Assert.InRange(road.Number("clearance"), 0, 0.35);
        Tool.Run("replay", scenario, folder["traffic.log"]).Exits(0);
    }

    [Theory]
    [InlineData("", "running; drives enabled, brakes released")]
    [InlineData("brakes.fitted = false", "running; drives enabled")]
    [InlineData("drives.command = 'valve'", "running; valves enabled")]
    [InlineData("drives.command = 'valve'\nbrakes.close_time = 0.1", "running; valves enabled, lock released")]
    public void TheStateNamesOnlyWhatTheMachineHas(string tables, string words)
    {
        ScenarioFile scenario = ScenarioFile.Parse($"robot.urdf = '{Repo.Excavator}'\n{tables}", folder["arm.toml"]);
        var status = new NodeStatus
        {
            State = NodeState.Running,
            DrivesEnabled = true,
            BrakesReleased = true,
        };
        Assert.Equal(words, Wording.State(status, scenario));
    }

    [SkippableFact]
    public async Task MonitorReadsARunningNode()
    {
        using var cable = new NullModem();
        using var stop = new CancellationTokenSource();
        using var log = new StringWriter();

        // An ODrive with firmware 0.5.6 would read zero until it is armed.
        const string Drives = "drives.protocol = 'canopen'";
        string scenario = folder.Save(Drives);
        string[] arguments = ["node", scenario, "--bus", $"slcan:{cable.Left}", "--with-machine"];
        Task<int> node = Task.Factory.StartNew(
            () => CommandLine.Run(arguments, new Terminal(log, log), stop.Token),
            TaskCreationOptions.LongRunning
        );
        string words = "";
        string settled = $"configuration {Wording.Hash(Examples.With(Drives))}; position [0, 0.2, -1.6, -0.9]";
        for (int attempt = 0; attempt < 30 && !words.Contains(settled, StringComparison.Ordinal); attempt++)
        {
            words = Tool.Run("monitor", scenario, "--bus", $"slcan:{cable.Right}", "--duration", "2").Output;
        }

        await stop.CancelAsync();
        Assert.Equal(0, await node);
        Assert.Contains("drives off, brakes closed", words, StringComparison.Ordinal);
        Assert.Contains(settled, words, StringComparison.Ordinal);
    }

    [SkippableFact]
    public void MonitorFailsOnASilentBus()
    {
        using var cable = new NullModem();
        Tool monitor = Tool.Run("monitor", "--bus", $"slcan:{cable.Left}", "--duration", "0.2").Exits(1);
        Assert.Contains("no node was heard", monitor.Errors, StringComparison.Ordinal);
    }

    private (string Tests, string Failures) Totals()
    {
        XElement suite = XElement.Load(folder["junit.xml"]).Element("testsuite");
        return (suite.Attribute("tests").Value, suite.Attribute("failures").Value);
    }

    private async Task<(Tool Hil, Tool Node)> Play(string machine, string flashed)
    {
        using var cable = new NullModem();
        Task<Tool> node = Tool.Spawn("node", flashed, "--bus", $"slcan:{cable.Left}", "--lock-step", "--json");
        Task<Tool> hil = Tool.Spawn(
            "hil",
            machine,
            "--bus",
            $"slcan:{cable.Right}",
            "--lock-step",
            "--out",
            folder.Path,
            "--json"
        );
        return (await hil, await node);
    }
}
