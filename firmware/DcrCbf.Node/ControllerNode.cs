using System;
using DcrCbf.Control;

namespace DcrCbf.Node;

/// <summary>The whole firmware but for pins and clock: read four drives, step the filter, send four torques.</summary>
internal sealed class ControllerNode
{
    public readonly SafetyFilter Filter;
    public readonly JointReadings Readings;
    public readonly HostReceiver Host;
    public readonly Supervisor Supervisor;
    public readonly CycleTimer Timer;

    private readonly ICanPort port;
    private readonly IBoard board;
    private readonly DriveBus bus;
    private readonly Telemetry telemetry;
    private bool oddCycle;

    public ControllerNode(NodeSettings settings, SafetyFilter filter, ICanPort port, IBoard board)
    {
        this.port = port;
        this.board = board;
        Filter = filter;
        Timer = new CycleTimer(settings.PeriodMicroseconds);
        Readings = new JointReadings(settings, filter);
        Host = new HostReceiver(settings, Readings.Position);
        bus = new DriveBus(settings, port, board, Host);
        Supervisor = new Supervisor(settings, board, bus, Host, Readings, filter);
        telemetry = new Telemetry(settings, port, Supervisor, filter, Readings, Host, Timer);
    }

    /// <summary>Runs one cycle. Call it once a period.</summary>
    public void Cycle()
    {
        try
        {
            Supervisor supervisor = Supervisor;
            supervisor.Watch(Timer.Begin(board.Microseconds()), port.Check());
            bus.Exchange();
            supervisor.Step();

            // Telemetry and the bus's upkeep take turns, which levels the load. A change of state does not wait.
            bool odd = oddCycle = !oddCycle;
            if (supervisor.Changed)
            {
                telemetry.SendStatus();
            }
            else if (odd)
            {
                telemetry.SendNext();
            }

            if (!odd)
            {
                bus.Maintain();
            }

            Timer.End(board.Microseconds());
        }
        catch (Exception)
        {
            Contain();
        }
    }

    /// <summary>Empties the receive buffers. Call it again and again between cycles.</summary>
    public void Listen()
    {
        try
        {
            bus.Drain();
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
