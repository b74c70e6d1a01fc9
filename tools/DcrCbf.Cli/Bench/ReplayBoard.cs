using DcrCbf.Dynamics;
using DcrCbf.Node;
using DcrCbf.Node.Hardware;
using DcrCbf.Node.Status;
using DcrCbf.Scenarios;
using DcrCbf.Simulation;
using DcrCbf.Simulation.Bus;
using DcrCbf.Simulation.Devices;
using DcrCbf.Simulation.Running;

namespace DcrCbf.Cli.Bench;

/// <summary>
/// The firmware on a board whose CAN port plays back recorded frames. A log need not hold the drives' set-up: the
/// firmware is brought to idle against virtual drives.
/// </summary>
internal sealed class ReplayBoard(Scenario scenario, TrafficMap map) : IBoard, ICanPort
{
    private readonly Queue<BusFrame> inbox = [];
    private readonly double[] commands = PerJoint.Zeros();
    private ControllerNode? node;
    private EarlierWalls? earlierWalls;

    /// <summary>The port to the virtual drives, while the firmware starts.</summary>
    private QueuedPort? starter;

    /// <summary>How many of the inbox's frames had come before the cycle began.</summary>
    private int readableBeforeRequest;

    /// <summary>How many had come by its last reading. What came later reaches the filter in the next cycle.</summary>
    private int readable;

    private bool requested;
    private int now;
    private FaultCode lastFault;
    private bool emergencyStop;

    public bool IsRunning => node is not null;

    /// <param name="walls">As the recorded node has reported them, up to the end of this cycle.</param>
    public void BeginCycle(IEnumerable<WallStatus> walls)
    {
        foreach (BusFrame command in earlierWalls?.Commands(walls) ?? [])
        {
            inbox.Enqueue(command);
        }

        readableBeforeRequest = inbox.Count;
        readable = inbox.Count;
    }

    /// <summary>Takes a recorded frame of this cycle, if it is one for the node.</summary>
    public void Offer(in BusFrame frame)
    {
        if (earlierWalls?.Spacer(frame) is { } spacer)
        {
            inbox.Enqueue(spacer);
        }

        Role role = map.RoleOf(frame).Role;
        if (role is Role.Reading or Role.ToNode)
        {
            inbox.Enqueue(frame);
        }

        if (role == Role.Reading && map.IsAnswer(frame))
        {
            readable = inbox.Count;
        }
    }

    /// <summary>In place of this cycle, brings a new node to idle.</summary>
    public void Start()
    {
        RunSetup run = scenario.File.Run with { Bus = BusModel.Ideal };
        var machine = new Machine(scenario, run, keepTrace: false, hosted: false);
        node = scenario.Firmware.CreateNode(this, this);
        starter = new QueuedPort(machine.Bus, callTime: 0);
        while (node.Sequencer.State == NodeState.Boot)
        {
            Cycle();
            machine.Bus.RunUntil(machine.Bus.Now + machine.Period);
        }

        starter = null;
        earlierWalls = new EarlierWalls(scenario.Firmware.NodeSettings);
        lastFault = FaultCode.None;
        Skip(readable);
    }

    public void Stop()
    {
        node = null;
        earlierWalls = null;
        inbox.Clear();
    }

    /// <summary>Runs the cycle, and returns the commands that it sent.</summary>
    /// <param name="latestFault">As the recorded node reported it.</param>
    public double[] Play(FaultCode latestFault)
    {
        RepeatBoardFault(latestFault);
        Array.Clear(commands);
        Cycle();
        Skip(inbox.Count - LogReplay.MostFramesInACycle);
        return commands;
    }

    public int Microseconds() => now;

    public bool EmergencyStopPressed() => emergencyStop;

    public void ReleaseBrakes(bool release)
    {
        // Only commands are compared.
    }

    public CanHealth Check() => CanHealth.Good;

    public void Send(int id, int length, int low, int high)
    {
        starter?.Send(id, length, low, high);
        requested = true;
        map.NoteCommand(BusFrame.Of(id, length, low, high), commands);
    }

    public bool Receive(CanFrame frame)
    {
        if (starter is not null)
        {
            return starter.Receive(frame);
        }

        if ((requested ? readable : readableBeforeRequest) <= 0)
        {
            return false;
        }

        readable--;
        readableBeforeRequest--;
        inbox.Dequeue().CopyTo(frame);
        return true;
    }

    private static bool IsInternal(FaultCode fault) =>
        fault
            is FaultCode.DeadlineMissed
                or FaultCode.ReceiveOverflow
                or FaultCode.CycleSkipped
                or FaultCode.BusOff
                or FaultCode.NoAcknowledge
                or FaultCode.CanControllerMissing
                or FaultCode.Exception;

    /// <summary>These faults leave no trace on the bus but the status that reports them.</summary>
    private void RepeatBoardFault(FaultCode fault)
    {
        bool isNew = fault != lastFault;
        lastFault = fault;
        emergencyStop = isNew && fault == FaultCode.EmergencyStop;
        if (isNew && IsInternal(fault))
        {
            node!.Sequencer.Raise(fault);
        }
    }

    private void Cycle()
    {
        requested = false;
        now += scenario.Firmware.NodeSettings.PeriodMicroseconds;
        node!.Cycle();
    }

    private void Skip(int frames)
    {
        for (int skipped = 0; skipped < frames; skipped++)
        {
            inbox.Dequeue();
        }
    }
}
