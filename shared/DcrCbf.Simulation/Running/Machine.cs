using DcrCbf.Dynamics;
using DcrCbf.Node.Settings;
using DcrCbf.Node.Status;
using DcrCbf.Physics;
using DcrCbf.Scenarios;
using DcrCbf.Simulation.Bus;
using DcrCbf.Simulation.Devices;

namespace DcrCbf.Simulation.Running;

/// <summary>Everything around the controller board: arm, drives, host and the bus between them.</summary>
internal sealed class Machine
{
    /// <summary>The node gives up on its drives sooner than this.</summary>
    private const long LongestStart = 15 * Clock.Second;

    // The drives come up some time apart, and so their heartbeats lie apart.
    private const long FirstBoot = 3300 * Clock.Microsecond;
    private const long BootSpacing = 23 * Clock.Millisecond;

    private readonly FaultInjector injector;

    /// <param name="hosted">False where the host is somebody else's program.</param>
    public Machine(Scenario scenario, RunSetup run, bool keepTrace, bool hosted = true)
    {
        Scenario = scenario.File;
        Period = Clock.Nanoseconds(Scenario.Period);
        NodeSettings node = scenario.Firmware.NodeSettings;
        Bus = new VirtualBus(bitTime: run.Bus == BusModel.Timed ? Clock.Second / Scenario.Can.Bitrate : 0);
        Plant = new Plant(Scenario, run) { Walls = WallWatch.Of(Scenario, run, scenario.Tuning.Settings) };
        Report = new NodeReport(node);

        // Stations that are due at the same instant wake in the order in which they are created.
        Recorder = new Recorder(this, run, keepTrace);
        injector = new FaultInjector(this, run.Faults);
        Host = hosted ? new VirtualHost(Bus, Scenario, run, node, Plant, Report) { Begin = Begin } : null;
        Drives = PerJoint.Of(CreateDrive);
        Sensors =
        [
            .. from signals in Scenario.Drives.Sensors?.Frames ?? []
            select new VirtualSensor(Bus, Scenario, Plant, run.Plant.Up, signals, Drives),
        ];
        PowerUp();
        Bus.FrameEnded += frame => Report.Take(frame);
    }

    public ScenarioFile Scenario { get; }

    /// <summary>In ns.</summary>
    public long Period { get; }

    public VirtualBus Bus { get; }

    public Plant Plant { get; }

    public VirtualDrive[] Drives { get; }

    /// <summary>Those of a machine with valves.</summary>
    public VirtualSensor[] Sensors { get; }

    public VirtualHost? Host { get; }

    public NodeReport Report { get; }

    public Recorder Recorder { get; }

    /// <summary>Starts or ends a fault of the board.</summary>
    public Action<FaultKind, bool>? BoardFault { get; set; }

    /// <summary>Whether the run is over, or the node has failed to start it.</summary>
    public bool Finished => Recorder.Finished || FailedToStart;

    private bool FailedToStart =>
        !Plant.HasBegun && (Bus.Now > LongestStart || Report.Status?.State == NodeState.Fault);

    /// <summary>Sets the instant that the scenario's times count from.</summary>
    public void Begin(long origin)
    {
        Plant.Origin = origin;
        Recorder.Schedule();
        injector.Schedule();
    }

    public void ReleaseBrakes(bool released)
    {
        if (released && !Plant.HasBegun)
        {
            Begin(Bus.Now);
        }

        foreach (VirtualDrive drive in Drives)
        {
            drive.ReleaseBrake(released);
        }
    }

    private void PowerUp()
    {
        Array.ForEach(Sensors, sensor => sensor.Reboot(FirstBoot));
        foreach (int joint in PerJoint.Indices)
        {
            Drives[joint].Reboot(FirstBoot + BootSpacing * joint);
        }
    }

    private VirtualDrive CreateDrive(int joint) =>
        Scenario.Drives switch
        {
            { UsesValves: true } => new VirtualValve(Bus, Scenario, Plant, joint),
            { Protocol: DriveProtocol.CanOpen } => new VirtualCanOpenDrive(Bus, Scenario, Plant, joint),
            { UsesMitMode: true, Mit.Dialect: MitDialect.Damiao } => new VirtualDamiao(Bus, Scenario, Plant, joint),
            { UsesMitMode: true } => new VirtualCubeMars(Bus, Scenario, Plant, joint),
            { ODrive.Firmware: ODriveFirmware.V06 } => new VirtualODrive06(Bus, Scenario, Plant, joint),
            _ => new VirtualODrive05(Bus, Scenario, Plant, joint),
        };
}
