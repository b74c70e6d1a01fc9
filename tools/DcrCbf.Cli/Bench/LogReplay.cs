using DcrCbf.Cli.Can;
using DcrCbf.Dynamics;
using DcrCbf.Node;
using DcrCbf.Scenarios;
using DcrCbf.Simulation;
using DcrCbf.Simulation.Bus;
using DcrCbf.Simulation.Devices;
using DcrCbf.Simulation.Running;

namespace DcrCbf.Cli.Bench;

/// <summary>A cycle in which a recorded torque is not the firmware's. Torques are at the joint.</summary>
internal sealed record TorqueDifference(int Line, double Time, int Joint, double Recorded, double Firmware);

/// <summary>
/// Feeds a log to the firmware cycle by cycle. A log need not hold the drives' set-up: the firmware is brought to idle
/// against virtual drives, and takes up the log where the recorded node is idle too.
/// </summary>
internal sealed class LogReplay(Scenario scenario, double tolerance) : IBoard, ICanPort
{
    private const int KeptDifferences = 10;

    /// <summary>Of a stretch in which the node is silent, only this many frames are kept.</summary>
    private const int MostFramesInACycle = 4096;

    private readonly TrafficMap map = new(scenario.File);
    private readonly List<LoggedFrame> recorded = [];
    private readonly Queue<BusFrame> inbox = [];
    private readonly double[] torque = new double[4];
    private ControllerNode? node;
    private QueuedPort? starter;
    private FaultCode lastFault;
    private int lastPolled = int.MaxValue,
        readableBeforeRequest,
        readable,
        now;
    private bool requested,
        emergencyStop;

    public NodeReport Report { get; } = new(scenario.Firmware.NodeSettings);

    public long Frames { get; private set; }

    public long ForeignFrames { get; private set; }

    /// <summary>Cycles in which either side sent a torque.</summary>
    public long ComparedCycles { get; private set; }

    public long DifferingCycles { get; private set; }

    public double[] LargestDifference { get; } = new double[4];

    public List<TorqueDifference> FirstDifferences { get; } = [];

    public bool Owns(in BusFrame frame) => map.RoleOf(frame).Role != Role.Foreign;

    /// <summary>Takes the next frame. The last cycle of a log may be incomplete, and is never played.</summary>
    public void Take(LoggedFrame entry)
    {
        Frames++;
        (Role role, int joint) = map.RoleOf(entry.Frame);
        if (role == Role.Foreign)
        {
            ForeignFrames++;
            return;
        }

        if (role == Role.Sync || (role == Role.Poll && joint <= lastPolled))
        {
            // Torques that were held back go out just before the cycle's first request.
            int first =
                role == Role.Poll && scenario.File.DelaysTorque
                    ? recorded.FindIndex(earlier => map.RoleOf(earlier.Frame).Role == Role.Poll)
                    : -1;
            int start =
                first < 0
                    ? -1
                    : recorded.FindIndex(first, earlier =>
                        map.RoleOf(earlier.Frame).Role == Role.Torque && earlier.Frame.Low != 0
                    );
            List<LoggedFrame> next = start < 0 ? [] : recorded[start..];
            recorded.RemoveRange(recorded.Count - next.Count, next.Count);
            Play();
            recorded.Clear();
            recorded.AddRange(next);
        }

        lastPolled = role == Role.Poll ? joint : lastPolled;
        if (recorded.Count < MostFramesInACycle)
        {
            recorded.Add(entry);
        }
    }

    public int Microseconds() => now;

    public bool EmergencyStopPressed() => emergencyStop;

    public void ReleaseBrakes(bool release)
    {
        // Only torques are compared.
    }

    public CanHealth Check() => CanHealth.Good;

    public void Send(int id, int length, int low, int high)
    {
        starter?.Send(id, length, low, high);
        requested = true;
        TakeTorque(BusFrame.Of(id, length, low, high), torque);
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

        (readable, readableBeforeRequest) = (readable - 1, readableBeforeRequest - 1);
        inbox.Dequeue().CopyTo(frame);
        return true;
    }

    private void Play()
    {
        // What came after the last reading of a cycle reaches the filter in the next one.
        readable = readableBeforeRequest = inbox.Count;
        double[] expected = new double[4];
        foreach (LoggedFrame entry in recorded)
        {
            Role role = map.RoleOf(entry.Frame).Role;
            Report.Take(entry.Frame);
            TakeTorque(entry.Frame, expected);
            if (role is Role.Reading or Role.ToNode)
            {
                inbox.Enqueue(entry.Frame);
                readable = role == Role.Reading ? inbox.Count : readable;
            }
        }

        NodeStatus status = Report.Status.GetValueOrDefault();
        if (node is null || status.State == NodeState.Boot)
        {
            node = status.State == NodeState.Idle ? Start() : null;
            Skip(node is null ? inbox.Count : readable);
            return;
        }

        RepeatBoardFault(status.LatestFault);
        Array.Clear(torque);
        Cycle(node);
        Skip(inbox.Count - MostFramesInACycle);
        Compare(expected);
    }

    private void Skip(int frames)
    {
        for (; frames > 0; frames--)
        {
            inbox.Dequeue();
        }
    }

    /// <summary>These faults leave no trace on the bus but the status that reports them.</summary>
    private void RepeatBoardFault(FaultCode fault)
    {
        emergencyStop = fault == FaultCode.EmergencyStop && fault != lastFault;
        if (
            fault != lastFault
            && fault
                is FaultCode.DeadlineMissed
                    or FaultCode.ReceiveOverflow
                    or FaultCode.CycleSkipped
                    or FaultCode.BusOff
                    or FaultCode.CanControllerMissing
                    or FaultCode.Exception
        )
        {
            node!.Supervisor.Raise(fault, Supervisor.NoJoint);
        }

        lastFault = fault;
    }

    private void Compare(double[] expected)
    {
        double[] error = PerJoint.Of(i =>
            double.IsFinite(expected[i]) ? Math.Abs(expected[i] - torque[i]) : double.PositiveInfinity
        );
        int worst = PerJoint.Indices.MaxBy(i => error[i] / scenario.File.Limits.Effort[i]);
        ComparedCycles += expected.Concat(torque).Any(value => value != 0) ? 1 : 0;
        Array.ForEach(PerJoint.Indices, i => LargestDifference[i] = Math.Max(LargestDifference[i], error[i]));
        if (error[worst] > tolerance * scenario.File.Limits.Effort[worst] && DifferingCycles++ < KeptDifferences)
        {
            LoggedFrame place = recorded.FindLast(entry => map.RoleOf(entry.Frame) == (Role.Torque, worst))
                is { Location.Line: > 0 } sent
                ? sent
                : recorded[0];
            FirstDifferences.Add(
                new TorqueDifference(place.Location.Line, place.Time, worst, expected[worst], torque[worst])
            );
        }
    }

    private void TakeTorque(in BusFrame frame, double[] torques)
    {
        if (map.RoleOf(frame) is (Role.Torque, var joint))
        {
            torques[joint] = map.TorqueOf(frame, joint);
        }
    }

    private void Cycle(ControllerNode firmware)
    {
        (requested, now) = (false, now + scenario.Firmware.NodeSettings.PeriodMicroseconds);
        firmware.Cycle();
    }

    private ControllerNode Start()
    {
        var machine = new Machine(
            scenario,
            scenario.File.Run with
            {
                Bus = BusModel.Ideal,
            },
            keepTrace: false,
            hosted: false
        );
        var firmware = new ControllerNode(scenario.Firmware.NodeSettings, scenario.CreateFilter(), this, this);
        for (
            starter = new QueuedPort(machine.Bus, 0);
            firmware.Supervisor.State == NodeState.Boot;
            machine.Bus.RunUntil(machine.Bus.Now + machine.Period)
        )
        {
            Cycle(firmware);
        }

        (starter, lastFault) = (null, FaultCode.None);
        return firmware;
    }
}
