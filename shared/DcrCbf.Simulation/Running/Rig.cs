using DcrCbf.Control;
using DcrCbf.Node;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Options;
using DcrCbf.Simulation.Bus;
using DcrCbf.Simulation.Devices;

namespace DcrCbf.Simulation.Running;

/// <summary>The firmware on a simulated board, wired to a simulated machine.</summary>
internal sealed class Rig : IBoard, IRobotModel
{
    /// <summary>The board's clock starts five seconds before it wraps around, so every run crosses the wrap.</summary>
    private const int ClockStart = int.MaxValue - 5_000_000;

    private readonly IRobotModel model;
    private readonly Pacer pacer;
    private readonly HashSet<FaultKind> faults = [];
    private readonly BoardTape? tape;
    private readonly long stepTime;

    /// <summary>The tick that the present cycle belongs to.</summary>
    private long dueAt;

    /// <param name="tape">Records all that the firmware reads and writes. It puts the MCP2515 in the loop on any bus.</param>
    /// <param name="timing">For the timed bus; without it, that of a middling board.</param>
    public Rig(
        Scenario scenario,
        RunSetup run,
        bool keepTrace = true,
        bool hosted = true,
        BoardTape? tape = null,
        BoardTiming? timing = null
    )
    {
        timing ??= BoardTiming.Middling;
        (CanOptions can, NodeSettings settings, bool timed) = (
            scenario.File.Can,
            scenario.Firmware.NodeSettings,
            run.Bus == BusModel.Timed
        );
        (this.tape, stepTime) = (tape, timed ? timing.ControlStep : 0);
        model = scenario.Firmware.CreateModel();
        Machine = new Machine(scenario, run, keepTrace, hosted) { BoardFault = Strike };
        IBoard board = tape?.Record((IBoard)this) ?? this;
        ICanPort port;
        if (tape is not null || (timed && can.Controller == CanController.Mcp2515))
        {
            var chip = new Mcp2515Model(
                Machine.Bus,
                can.Crystal,
                can.Bitrate,
                timed ? timing.SpiTransfer : 0,
                timed ? BoardTiming.SpiByte : 0
            );
            (Controller, port) = (
                chip,
                new Mcp2515Port(
                    tape?.Record(chip.Connect()) ?? chip.Connect(),
                    board,
                    new Mcp2515Setup(can.Crystal, can.Bitrate, settings)
                )
            );
        }
        else
        {
            var queued = new QueuedPort(Machine.Bus, timed ? timing.SpiTransfer : 0);
            (Controller, port) = (queued, queued);
        }

        Machine.Recorder.Node = Node = new ControllerNode(settings, scenario.Firmware.CreateFilter(this), port, board);
        pacer = new Pacer(settings.PeriodMicroseconds, Microseconds());
    }

    public Machine Machine { get; }

    public ControllerNode Node { get; }

    public NodeController Controller { get; }

    /// <summary>Called when the filter evaluates its model, by which time its inputs are final.</summary>
    public Action? Evaluating { get; set; }

    public RunResult Run()
    {
        while (!Machine.Finished)
        {
            Cycle();
        }

        return Machine.Recorder.Result();
    }

    /// <summary>Runs the cycle that is due, then listens until the next one is.</summary>
    public void Cycle()
    {
        VirtualBus bus = Machine.Bus;
        bool alive = !faults.Contains(FaultKind.DeadBoard);
        if (faults.Contains(FaultKind.Overflow))
        {
            Controller.Overflow();
        }

        if (pacer.Due(Microseconds()) && alive)
        {
            tape?.MarkCycle();
            Node.Cycle();
            Supervisor supervisor = Node.Supervisor;
            if (supervisor.Fault != FaultCode.None)
            {
                // The node may have no way left to say so.
                Machine.Recorder.NoteFault(
                    default(NodeStatus) with
                    {
                        Fault = supervisor.Fault,
                        FaultJoint = supervisor.FaultJoint,
                    }
                );
            }
        }

        long next = Math.Max(bus.Now, dueAt += Machine.Period);
        dueAt = next / Machine.Period * Machine.Period;
        do
        {
            for (int frames = 0; frames < QueuedPort.Depth && Controller.HasFrames && bus.Now < next && alive; frames++)
            {
                tape?.MarkListen();
                Node.Listen();
            }
        } while (bus.Step(next));
    }

    public int Microseconds() => unchecked(ClockStart + (int)(Machine.Bus.Now / Clock.Microsecond));

    public bool EmergencyStopPressed() => faults.Contains(FaultKind.EmergencyStop);

    public void ReleaseBrakes(bool release) => Machine.ReleaseBrakes(release);

    /// <summary>The control step's time is spent here, and so are the faults that strike it.</summary>
    public void Evaluate(float[] position, float[] velocity, float[] mass, float[] bias, float[] coupling)
    {
        if (faults.Contains(FaultKind.Exception))
        {
            throw new InvalidOperationException("A scheduled fault.");
        }

        Evaluating?.Invoke();
        long until =
            faults.Remove(FaultKind.Stall) ? dueAt + 22 * Machine.Period / 10
            : faults.Remove(FaultKind.Overrun) ? dueAt + 101 * Machine.Period / 100
            : Machine.Bus.Now + stepTime;
        if (until > Machine.Bus.Now)
        {
            Machine.Bus.RunUntil(until);
        }

        model.Evaluate(position, velocity, mass, bias, coupling);
    }

    private void Strike(FaultKind kind, bool starts)
    {
        _ = starts ? faults.Add(kind) : faults.Remove(kind);
        Controller.Fail(faults.Contains(FaultKind.BusOff), faults.Contains(FaultKind.ControllerMissing));
    }
}
