using DcrCbf.Compiler.Specialising;
using DcrCbf.Control;
using DcrCbf.Node;
using DcrCbf.Node.Hardware;
using DcrCbf.Node.Settings;
using DcrCbf.Node.Status;
using DcrCbf.Node.Supervision;
using DcrCbf.Physics;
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
    private readonly NodeSettings settings;
    private readonly Pacer pacer;
    private readonly HashSet<FaultKind> faults = [];
    private readonly BoardTape? tape;

    /// <summary>Null on the ideal bus, where nothing takes time.</summary>
    private readonly BoardTiming? timing;

    private readonly long controlStepTime;

    /// <summary>The tick that the present cycle belongs to.</summary>
    private long dueAt;

    /// <param name="tape">
    /// Records all that the firmware reads and writes. It puts the scenario's MCP2515 in the loop on any bus.
    /// </param>
    /// <param name="timing">For the timed bus; without it, that of the scenario's board.</param>
    public Rig(
        Scenario scenario,
        RunSetup run,
        bool keepTrace = true,
        bool hosted = true,
        BoardTape? tape = null,
        BoardTiming? timing = null
    )
    {
        this.tape = tape;
        this.timing = run.Bus == BusModel.Timed ? timing ?? BoardTiming.Of(scenario.File.Board) : null;
        controlStepTime = this.timing?.ControlStep(scenario.File.Site) ?? 0;
        model = scenario.Firmware.CreateModel();
        settings = scenario.Firmware.CreateNodeSettings();
        Machine = new Machine(scenario, run, keepTrace, hosted) { BoardFault = Strike };
        ForeignSender.Attach(Machine.Bus, scenario.File.Can);
        IBoard board = tape?.Record((IBoard)this) ?? this;
        bool needsChip =
            scenario.File.Can.Controller == CanController.Mcp2515 && (tape is not null || this.timing is not null);
        (Controller, ICanPort port) = needsChip ? ConnectMcp2515(scenario, board) : ConnectQueue();
        Node = scenario.Firmware.CreateNode(
            port,
            board,
            this,
            tape is null ? null : tape.NoteIterations,
            settings,
            TakeStep
        );
        Machine.Recorder.Node = Node;
        pacer = new Pacer(scenario.Firmware.NodeSettings.PeriodMicroseconds, Microseconds());
    }

    public Machine Machine { get; }

    public ControllerNode Node { get; }

    public NodeController Controller { get; }

    /// <summary>Called in each step of the filter, once its inputs are final.</summary>
    public Action? Evaluating { get; set; }

    public RunResult Run()
    {
        while (!Machine.Finished)
        {
            Cycle();
        }

        return Machine.Recorder.Result();
    }

    /// <summary>The same, but ends once a fault has left the arm on its brakes, or let go of one without.</summary>
    public RunResult RunUntilParked()
    {
        while (!Machine.Finished && !IsParked())
        {
            Cycle();
        }

        return Machine.Recorder.Result();
    }

    /// <summary>Runs the cycle that is due, then listens until the next one is.</summary>
    public void Cycle()
    {
        bool alive = !faults.Contains(FaultKind.DeadBoard);
        if (faults.Contains(FaultKind.Overflow))
        {
            Controller.Overflow();
        }

        if (pacer.Due(Microseconds()) && alive)
        {
            RunNode();
        }

        long next = Math.Max(Machine.Bus.Now, dueAt + Machine.Period);
        dueAt = next / Machine.Period * Machine.Period;
        do
        {
            if (alive)
            {
                Listen(until: next);
            }
        } while (Machine.Bus.Step(next));
    }

    public int Microseconds() => unchecked(ClockStart + (int)(Machine.Bus.Now / Clock.Microsecond));

    public bool EmergencyStopPressed() => faults.Contains(FaultKind.EmergencyStop);

    public void ReleaseBrakes(bool release)
    {
        Machine.Recorder.NoteBrakeOutput(release);
        Machine.ReleaseBrakes(release);
    }

    public void Evaluate(float[] position, float[] velocity, float[] mass, float[] bias, float[] coupling)
    {
        TakeStep();
        model.Evaluate(position, velocity, mass, bias, coupling);
        if (faults.Contains(FaultKind.NumericFailure))
        {
            bias[0] = float.NaN;
        }
    }

    /// <summary>The control step's time is spent here, and so are the faults that strike it.</summary>
    private void TakeStep()
    {
        if (faults.Contains(FaultKind.Exception))
        {
            throw new InvalidOperationException("A scheduled fault.");
        }

        Evaluating?.Invoke();
        long until = StepEnd();
        if (until > Machine.Bus.Now)
        {
            Machine.Bus.RunUntil(until);
        }
    }

    private bool IsParked() =>
        (faults.Count > 0 || Node.Sequencer.Fault != FaultCode.None)
        && Machine.Plant.HasBegun
        && Array.TrueForAll(Machine.Drives, drive => !drive.Enabled)
        && (settings.Brakeless || StandsOnBrakes());

    private bool StandsOnBrakes() =>
        Array.TrueForAll(Machine.Plant.Velocity, velocity => Math.Abs(velocity) < 1e-6) && Machine.Plant.BrakesHold;

    private (NodeController, ICanPort) ConnectMcp2515(Scenario scenario, IBoard board)
    {
        CanOptions can = scenario.File.Can;
        long byteTime = timing is null ? 0 : BoardTiming.SpiByte(scenario.File.Board);
        var chip = new Mcp2515Model(Machine.Bus, can.Crystal, can.Bitrate, timing?.Transfer ?? 0, byteTime);
        SpiBus spi = chip.Connect();
        return (chip, scenario.Firmware.CreateMcp2515(tape?.Record(spi) ?? spi, board));
    }

    private (NodeController, ICanPort) ConnectQueue()
    {
        long emptyPoll = NativeSources.EmptyPollMicroseconds(settings) * Clock.Microsecond;
        var queue = new QueuedPort(Machine.Bus, timing is null ? 0 : Math.Max(timing.Transfer, emptyPoll));
        return (queue, tape?.Record(queue) ?? queue);
    }

    private void RunNode()
    {
        tape?.BeginCycle();
        Node.Cycle();
        Sequencer sequencer = Node.Sequencer;
        tape?.EndCycle(sequencer.Controlling);
        if (sequencer.Fault != FaultCode.None)
        {
            // The node may have no way left to say so.
            NodeStatus status = default(NodeStatus) with
            {
                Fault = sequencer.Fault,
                FaultJoint = sequencer.FaultJoint,
            };
            Machine.Recorder.NoteFault(status);
        }
    }

    private void Listen(long until)
    {
        for (int frames = 0; frames < QueuedPort.Depth && Controller.HasFrames && Machine.Bus.Now < until; frames++)
        {
            tape?.NoteListen();
            Node.Listen();
        }
    }

    /// <summary>When the control step that begins now is over. A stall or an overrun strikes once.</summary>
    private long StepEnd()
    {
        if (faults.Remove(FaultKind.Stall))
        {
            return dueAt + 22 * Machine.Period / 10;
        }

        return faults.Remove(FaultKind.Overrun)
            ? dueAt + 101 * Machine.Period / 100
            : Machine.Bus.Now + controlStepTime;
    }

    private void Strike(FaultKind kind, bool starts)
    {
        if (starts)
        {
            faults.Add(kind);
            ProofTests.Begin(kind, settings);
        }
        else
        {
            faults.Remove(kind);
        }

        if (kind == FaultKind.StopTimeout)
        {
            Machine.Host?.Stop();
        }

        Controller.Fail(
            faults.Contains(FaultKind.BusOff),
            faults.Contains(FaultKind.ControllerMissing),
            faults.Contains(FaultKind.CablePulled)
        );
    }
}
