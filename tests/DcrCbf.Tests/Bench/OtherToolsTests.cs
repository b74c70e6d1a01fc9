using DcrCbf.Cli.Can;
using DcrCbf.Cli.Firmware;
using DcrCbf.Dynamics;
using DcrCbf.Scenarios;
using DcrCbf.Simulation;
using DcrCbf.Simulation.Bus;
using DcrCbf.Simulation.Devices;
using DcrCbf.Simulation.Running;
using DcrCbf.Tests.Node;
using DcrCbf.Tests.Support;
using DcrCbf.Tests.Valves;

namespace DcrCbf.Tests.Bench;

/// <summary>Programs that we did not write read and write our frames.</summary>
public sealed class OtherToolsTests : IDisposable
{
    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [SkippableFact]
    [Trait(Category.Name, Category.Slow)]
    public async Task PythonCanArmsAndJogsANodeFromOurDbc()
    {
        await Python.Need();
        using var cable = new NullModem();
        string scenario = folder.Save("supervisor.host_timeout = 5");
        Tool.Run("dbc", scenario, "--out", folder["arm.dbc"]).Exits(0);
        (Task<Tool> node, Func<Task> terminate) = Tool.SpawnUntilTerminated(
            "node",
            scenario,
            "--bus",
            $"slcan:{cable.Left}",
            "--with-machine",
            "--json"
        );
        string[] jog = [Repo.File("examples/host/jog.py"), folder["arm.dbc"], "slcan", cable.Right, "4", "1.0", "5"];
        Tool host = await Tool.Start(Python.Program, jog);
        await terminate();

        string[] lines = host.Exits(0).Output.Trim().Split('\n');
        Assert.Equal(["Idle", "Armed", "Running", "Stopping", "Idle"], lines[..^1].SkipWhile(line => line == "Boot"));
        Assert.Equal("J4 is at 0.57", lines[^1]);
        Assert.Equal(0, (await node).Exits(0).Json.Number("rejected"));
    }

    [SkippableFact]
    public async Task CanmatrixDecodesEveryHostMessageAsWeEncodeIt()
    {
        await Python.Need();
        var encoder = new HostEncoder(Examples.FullSpeed.Firmware.NodeSettings);
        Tool.Run("dbc", Repo.Example("full-speed"), "--out", folder["arm.dbc"]).Exits(0);
        Rig rig = Examples.FullSpeed.Rig(2, new ScheduledFault(FaultKind.JumpingReading, 1.5, 2, 1));
        var listener = new Sender(rig.Machine.Bus);
        rig.Run();
        IEnumerable<BusFrame> telemetry = listener.Heard.Where(frame => frame.Id > 0x687);
        BusFrame[] commands = [encoder.Setpoint(2, -1.25, 0.5, -3), encoder.Torque([-7e4, 1e5, -2e5, 5e4])];
        Dictionary<string, double> signals = await Python.Decode(folder["arm.dbc"], [.. telemetry, .. commands]);

        (string Name, double Value)[] expected =
        [
            ("Setpoint3.Position", -1.25),
            ("Setpoint3.Velocity", 0.5),
            ("Setpoint3.Acceleration", -3),
            ("Torque.J1_Torque", -7e4),
            ("Torque.J3_Torque", -2e5),
            ("Torque.J4_Torque", 5e4),
            ("Status.State", 5),
            ("Status.Fault", 20),
            ("Status.FaultJoint", 3),
            ("Position.J4_Position", rig.Machine.Report.Position[3]),
            ("Disturbance.J2_Disturbance", rig.Machine.Report.DisturbanceEstimate[1]),
            ("Timing.ConfigurationHash", (uint)rig.Machine.Report.ConfigurationHash),
        ];
        Assert.All(expected, signal => Assert.Equal(signal.Value, signals[signal.Name], 1e-3 * Math.Abs(signal.Value)));
    }

    [SkippableTheory]
    [Trait(Category.Name, Category.Slow)]
    [MemberData(nameof(Excavator.SensorKinds), MemberType = typeof(Excavator))]
    public async Task CanmatrixDecodesValvesAndSensorsAsTheNodeDoes(string sensors)
    {
        await Python.Need();
        Scenario scenario = Excavator.With(Excavator.Sensors(sensors));
        Rig rig = scenario.InMotion(0.3);
        var listener = new Sender(rig.Machine.Bus);
        rig.RunFor(0.11);
        rig.Machine.Plant.AdvanceTo(rig.Machine.Bus.Now + 1);
        Dictionary<string, double> signals = await Python.Decode(
            folder.Write("arm.dbc", new DbcFile(scenario).ToString()),
            listener.Heard.Where(frame => frame.Length > 0 && frame.Id >> 4 != 0x68)
        );
        foreach (int i in PerJoint.Indices)
        {
            double spool = rig.Machine.Plant.Command[i];
            Assert.Equal(100 * Math.Abs(spool), signals[$"Valve{i + 1}Command.Flow"], 1e-9);
            Assert.Equal(spool > 0 ? 1 : 2, signals[$"Valve{i + 1}Command.State"]);
            Assert.Equal(0, signals[$"Valve{i + 1}Command.FailSafeMode"]);
            Assert.Equal(100 * spool, signals[$"Valve{i + 1}EstimatedFlow.ExtendFlow"], 20.0);
            double position = Sent($"J{i + 1}_Position") ?? Sent($"J{i + 1}_LinkAngle").Value - Carrier(i);
            double allowed = 1e-5 + scenario.File.Drives.ReadingAge * scenario.File.Limits.Velocity[i];
            Assert.Equal(0, Math.IEEERemainder(rig.Node.Readings.Position[i] - position, 6.2832), allowed);
        }

        double Carrier(int i) => Sent($"J{i + 1}_BaseAngle") ?? Sent($"J{i}_LinkAngle").Value;

        double? Sent(string name) =>
            signals
                .Where(signal => signal.Key.EndsWith(name, StringComparison.Ordinal))
                .Select(signal => (double?)signal.Value)
                .SingleOrDefault();
    }

    [SkippableFact]
    public async Task ODrivesOwnDbcDecodesOurSpeeds()
    {
        string dbc = ODriveDbc();
        await Python.Need();
        Rig rig = SpeedDriveTests.With("").Rig(0.3);
        var listener = new Sender(rig.Machine.Bus);
        rig.Run();
        rig.Machine.Plant.AdvanceTo(rig.Machine.Bus.Now + 1);
        Dictionary<string, double> signals = await Python.Decode(
            dbc,
            listener.Heard.Where(frame => frame.Id >> 5 == 1 && !frame.Remote)
        );
        Assert.Equal(2, signals["Axis1_Set_Controller_Mode.Control_Mode"]);
        Assert.Equal(0, signals["Axis1_Set_Input_Vel.Input_Torque_FF"]);
        Assert.InRange(rig.Machine.Plant.Command[1], 1, 2);
        Assert.Equal(rig.Machine.Plant.Command[1] * -2 / Math.Tau, signals["Axis1_Set_Input_Vel.Input_Vel"], 1e-5);
    }

    [SkippableFact]
    public async Task ODrivesOwnDbcDecodesOurDriveFrames()
    {
        string dbc = ODriveDbc();
        await Python.Need();
        Rig rig = Examples.With("drives = { gear_ratio = 100, sign = -1 }").Rig(1);
        var listener = new Sender(rig.Machine.Bus);
        rig.Run();
        Dictionary<string, double> signals = await Python.Decode(
            dbc,
            listener.Heard.Where(frame => frame.Id >> 5 == 1 && !frame.Remote)
        );
        Assert.Equal(8, signals["Axis1_Set_Axis_State.Axis_Requested_State"]);
        Assert.Equal(1, signals["Axis1_Set_Controller_Mode.Control_Mode"]);
        Assert.Equal(1, signals["Axis1_Set_Controller_Mode.Input_Mode"]);
        Assert.Equal(8, signals["Axis1_Heartbeat.Axis_State"]);
        Assert.Equal(0, signals["Axis1_Heartbeat.Axis_Error"]);
        Assert.Equal(rig.Machine.Plant.Command[1] / -100, signals["Axis1_Set_Input_Torque.Input_Torque"], 1e-3);
        Assert.Equal(
            rig.Node.Readings.Position[1] * -100 / Math.Tau,
            signals["Axis1_Get_Encoder_Estimates.Pos_Estimate"],
            1e-4
        );
    }

    [SkippableTheory]
    [InlineData("-n")]
    [InlineData("-f")]
    public async Task CanUtilsConvertsOurLogAndWeReadItsAsc(string option)
    {
        Skip.IfNot(File.Exists("/usr/bin/log2asc"), "can-utils is not installed.");
        string scenario = folder.Save("run.duration = 2");
        Tool.Run("simulate", scenario, "--log", "--out", folder.Path).Exits(0);
        string[] arguments = [option, "-I", folder["traffic.log"], "-O", folder["traffic.asc"], "can0"];
        (await Tool.Start("log2asc", arguments)).Exits(0);
        Assert.Equal(Frames("traffic.log"), Frames("traffic.asc"));
        Tool.Run("replay", scenario, folder["traffic.asc"]).Exits(0);
    }

    private static string ODriveDbc()
    {
        string dbc = Environment.GetEnvironmentVariable("DCRCBF_ODRIVE_DBC");
        Skip.IfNot(File.Exists(dbc), "Set DCRCBF_ODRIVE_DBC to tools/odrive-cansimple.dbc from ODrive's repository.");
        return dbc;
    }

    private BusFrame[] Frames(string log) => [.. new CanLogReader(folder[log]).Frames().Select(entry => entry.Frame)];
}
