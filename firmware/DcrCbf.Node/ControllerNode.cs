using System;
using DcrCbf.Control;

namespace DcrCbf.Node;

/// <summary>The whole firmware but for pins and clock: read four drives, step the filter, send four torques.</summary>
public sealed class ControllerNode
{
    public readonly SafetyFilter Filter;
    public readonly JointReadings Readings;
    public readonly HostReceiver Host;
    public readonly Supervisor Supervisor;
    public readonly CycleTimer Timer;

    private readonly ICanPort port;
    private readonly IBoard board;
    private readonly DriveBus bus;

    /// <summary>Null for another CAN controller.</summary>
    private readonly QuickListener listener;

    private readonly Telemetry telemetry;
    private readonly bool canOpen;
    private int cycles;

    public ControllerNode(NodeSettings settings, SafetyFilter filter, ICanPort port, IBoard board)
    {
        this.port = port;
        this.board = board;
        canOpen = settings.Protocol == DriveProtocol.CanOpen;
        Filter = filter;
        Timer = new CycleTimer(settings.PeriodMicroseconds);
        Readings = new JointReadings(settings, filter);
        Host = new HostReceiver(settings, Readings.Position);
        bus = new DriveBus(settings, port, board, Host, Readings, filter.Torque);
        listener = port is Mcp2515Port chip ? new QuickListener(chip, bus, Host, settings.HostBaseId) : null;
        Supervisor = new Supervisor(settings, board, bus, Host, Readings, filter);
        telemetry = new Telemetry(settings, port, Supervisor, filter, Readings, Host, Timer);
    }

    /// <summary>Runs one cycle. Call it once a period.</summary>
    public void Cycle()
    {
        try
        {
            Supervisor supervisor = Supervisor;
            IBoard hardware = board;
            CycleTimer timer = Timer;
            FaultCode timing = timer.Begin(hardware.Microseconds());
            if (timing != FaultCode.None && supervisor.DrivesEnabled)
            {
                // A port that has failed makes a cycle late, and should be named as the cause.
                supervisor.Watch(port.Check());
                supervisor.Raise(timing, Supervisor.NoJoint);
            }

            if (hardware.EmergencyStopPressed())
            {
                supervisor.EmergencyStop();
            }

            supervisor.Step(bus.Exchange(supervisor.DrivesEnabled));

            // Telemetry and CANopen's upkeep never share a cycle, which levels the load. A change of state does not wait.
            int turn = ++cycles;
            if (supervisor.Changed)
            {
                telemetry.SendStatus();
            }
            else if ((turn & (HostProtocol.TelemetryCycles - 1)) == 0)
            {
                telemetry.SendNext();
            }

            if ((turn & 1) != 0 && canOpen)
            {
                bus.Maintain();
            }

            timer.End(hardware.Microseconds());
        }
        catch (Exception)
        {
            Contain();
        }
    }

    /// <summary>Takes a frame, if one has come. Call it again and again between cycles.</summary>
    public void Listen()
    {
        try
        {
            if (listener != null)
            {
                listener.Listen();
            }
            else
            {
                bus.Listen();
            }
        }
        catch (Exception)
        {
            Contain();
        }
    }

    private void Contain()
    {
        try
        {
            Supervisor.Raise(FaultCode.Exception, Supervisor.NoJoint);
            telemetry.SendStatus();
        }
        catch (Exception)
        {
            // The port itself throws. The brakes are closed by now, the status LED shows the fault,
            // and the drives' watchdogs do the rest.
        }
    }
}
