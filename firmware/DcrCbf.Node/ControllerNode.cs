using System;
using DcrCbf.Control;
using DcrCbf.Control.Laws;
using DcrCbf.Node.Can;
using DcrCbf.Node.Drives;
using DcrCbf.Node.Hardware;
using DcrCbf.Node.Host;
using DcrCbf.Node.Protocols;
using DcrCbf.Node.Reporting;
using DcrCbf.Node.Settings;
using DcrCbf.Node.Status;
using DcrCbf.Node.Supervision;
using DcrCbf.Node.Traffic;
using static DcrCbf.Control.Numerics.Dimensions;

namespace DcrCbf.Node;

/// <summary>
/// The whole firmware but for pins and clock: read the drives, step the control law, send the torques.
/// </summary>
public sealed class ControllerNode : INode, IRestartedNode
{
    public readonly Sequencer Sequencer;
    public readonly CycleTimer Timer;

    internal readonly ControlLaw Law;
    internal readonly JointReadings Readings;
    internal readonly MotionControl Control;

    private readonly ICanPort port;
    private readonly IBoard board;
    private readonly HostReceiver host;
    private readonly Inbox inbox;
    private readonly DriveBus bus;
    private readonly Supervisor supervisor;
    private readonly Telemetry telemetry;

    /// <summary>Both are null without walls.</summary>
    private readonly WallKeeper wallKeeper;

    private readonly WallTelemetry wallTelemetry;
    private int cycles;

    internal ControllerNode(NodeSettings settings, ControlLaw law, ICanPort port, IBoard board)
    {
        Law = law;
        this.port = port;
        this.board = board;
        Protocol protocol = ProtocolFactory.Create(settings);
        var drives = new Drive[JointCount];
        for (int i = 0; i < JointCount; i++)
        {
            drives[i] = protocol.CreateDrive(port, i);
        }

        Timer = new CycleTimer(settings.PeriodMicroseconds);
        Readings = new JointReadings(settings, drives, law);
        host = new HostReceiver(settings, Readings.Position, law.Enclosure);
        Control = new MotionControl(settings, law, Readings.Position, Readings.Velocity, host.Motion);
        inbox = new Inbox(settings, protocol, drives, port, board, host);
        bus = new DriveBus(settings, protocol, drives, port, inbox, law.Command);
        supervisor = new Supervisor(settings, board, bus, host, Readings, Control);
        Sequencer = supervisor.Sequencer;
        telemetry = new Telemetry(settings, port, law, supervisor, Control, Readings, host, Timer, protocol.Refusal);
        if (law.Enclosure != null)
        {
            wallKeeper = new WallKeeper(law.Enclosure, host, Sequencer, Readings);
            wallTelemetry = new WallTelemetry(settings, port, host.Walls, wallKeeper);
        }
    }

    /// <summary>How the last control step ended.</summary>
    public FilterStatus FilterStatus => Control.Status;

    public float[] DisturbanceEstimate => Law.DisturbanceEstimate;

    /// <summary>The host's frames and commands that were refused.</summary>
    public int Rejected => host.Rejected;

    /// <summary>Answers that did not come while the drives were enabled.</summary>
    public int LostAnswers => Readings.Lost;

    /// <summary>An MCP2515 that lets through the frames which a node with these settings needs.</summary>
    public static ICanPort CreateMcp2515(
        NodeSettings settings,
        SpiBus spi,
        IBoard board,
        int crystalHertz,
        int bitrate
    ) => new Mcp2515Port(spi, board, crystalHertz, bitrate, Inbox.Wanted(settings, ProtocolFactory.Create(settings)));

    public void Cycle()
    {
        try
        {
            WatchTiming(Timer.Begin(board.Microseconds()));
            if (board.EmergencyStopPressed())
            {
                supervisor.EmergencyStop();
            }

            CanHealth health = bus.Exchange(Sequencer.DrivesEnabled);
            supervisor.Step(health);
            wallKeeper?.Watch();
            ReportAndMaintain();
            wallKeeper?.Obey();
            Timer.End(board.Microseconds());
        }
        catch (Exception)
        {
            Contain();
        }
    }

    public void Listen()
    {
        try
        {
            inbox.TakeOne();
        }
        catch (Exception)
        {
            Contain();
        }
    }

    public NodeState State() => Sequencer.State;

    public void ReportHang() => Sequencer.Raise(FaultCode.HungCycle);

    private void WatchTiming(FaultCode lateness)
    {
        if (lateness != FaultCode.None && Sequencer.DrivesEnabled)
        {
            // A port that has failed makes a cycle late, and should be named as the cause.
            supervisor.WatchPort(inbox.TakeHealth(port.Check()));
            supervisor.RaiseLateness(lateness);
        }
    }

    /// <summary>
    /// Telemetry and the drives' upkeep never share a cycle, which levels the load. A change does not wait.
    /// </summary>
    private void ReportAndMaintain()
    {
        cycles++;
        if (Sequencer.Changed)
        {
            telemetry.SendStatus();
        }
        else if ((cycles & (HostProtocol.TelemetryCycles - 1)) == 0)
        {
            telemetry.SendNext();
        }

        wallTelemetry?.Send(isDue: (cycles & (HostProtocol.TelemetryCycles - 1)) == HostProtocol.TelemetryCycles / 2);
        if ((cycles & 1) != 0)
        {
            bus.Maintain();
        }
    }

    private void Contain()
    {
        try
        {
            Sequencer.Raise(FaultCode.Exception);
            telemetry.SendStatus();
        }
        catch (Exception)
        {
            // The port itself throws. The brakes are closed by now, the status LED shows the fault,
            // and the drives' watchdogs do the rest.
        }
    }
}
