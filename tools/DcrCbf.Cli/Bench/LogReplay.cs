using DcrCbf.Cli.Can;
using DcrCbf.Dynamics;
using DcrCbf.Node.Status;
using DcrCbf.Simulation;
using DcrCbf.Simulation.Bus;
using DcrCbf.Simulation.Devices;

namespace DcrCbf.Cli.Bench;

/// <summary>Cuts a log into cycles, and feeds them to the firmware from where the recorded node is idle.</summary>
internal sealed class LogReplay
{
    /// <summary>Of a stretch in which the node is silent, only this many frames are kept.</summary>
    public const int MostFramesInACycle = 4096;

    private readonly bool delaysTorque;
    private readonly TrafficMap map;
    private readonly ReplayBoard board;

    /// <summary>The frames that have not been played yet.</summary>
    private readonly List<LoggedFrame> pending = [];

    /// <summary>Whether each joint's last command was to stop.</summary>
    private readonly bool[] stopped = new bool[PerJoint.Count];

    private int lastPolled = int.MaxValue;

    public LogReplay(Scenario scenario, double tolerance)
    {
        delaysTorque = scenario.File.DelaysTorque;
        map = new TrafficMap(scenario.File);
        board = new ReplayBoard(scenario, map);
        Report = new NodeReport(scenario.Firmware.NodeSettings);
        Commands = new CommandComparison(scenario.File, tolerance);
    }

    /// <summary>What the recorded node has said about itself.</summary>
    public NodeReport Report { get; }

    public CommandComparison Commands { get; }

    public long Frames { get; private set; }

    public long ForeignFrames { get; private set; }

    public bool Owns(in BusFrame frame) => map.RoleOf(frame).Role != Role.Foreign;

    /// <summary>Counts a frame that is not the scenario's.</summary>
    public void PassOver()
    {
        Frames++;
        ForeignFrames++;
    }

    /// <summary>Takes the scenario's next frame. A log's last cycle may be incomplete, and is never played.</summary>
    public void Take(LoggedFrame entry)
    {
        Frames++;
        (Role role, int joint) = map.RoleOf(entry.Frame);
        if (role == Role.Sync)
        {
            PlayFirst(pending.Count);
        }
        else if (TakesItsTurn(role, joint))
        {
            if (joint <= lastPolled)
            {
                PlayFirst(EndOfPolledCycle());
            }

            lastPolled = joint;
        }

        if (pending.Count < MostFramesInACycle)
        {
            pending.Add(entry);
        }
    }

    /// <summary>Whether a frame is the one that a drive gets in each cycle. Its first stop is an extra.</summary>
    private bool TakesItsTurn(Role role, int joint)
    {
        if (!map.CommandsMarkCycles || role is not (Role.Torque or Role.Stop))
        {
            return role == Role.Poll;
        }

        bool isFirstStop = role == Role.Stop && !stopped[joint];
        stopped[joint] = role == Role.Stop;
        return !isFirstStop;
    }

    /// <summary>
    /// Torques that were held back go out just before a cycle's first request, and belong to that cycle.
    /// </summary>
    private int EndOfPolledCycle()
    {
        int firstPoll = pending.FindIndex(entry => map.RoleOf(entry.Frame).Role == Role.Poll);
        if (!delaysTorque || firstPoll < 0 || map.CommandsMarkCycles)
        {
            return pending.Count;
        }

        int heldBack = pending.FindIndex(firstPoll, entry =>
            map.RoleOf(entry.Frame).Role == Role.Torque && entry.Frame.Low != 0
        );
        return heldBack < 0 ? pending.Count : heldBack;
    }

    private void PlayFirst(int count)
    {
        Play(pending[..count]);
        pending.RemoveRange(0, count);
    }

    private void Play(List<LoggedFrame> cycle)
    {
        double[] recorded = PerJoint.Zeros();
        cycle.ForEach(entry => Report.Take(entry.Frame));
        board.BeginCycle(Report.Walls.Values);
        foreach (LoggedFrame entry in cycle)
        {
            map.NoteCommand(entry.Frame, recorded);
            board.Offer(entry.Frame);
        }

        NodeStatus status = Report.Status.GetValueOrDefault();
        if (board.IsRunning && status.State != NodeState.Boot)
        {
            Commands.Add(recorded, board.Play(status.LatestFault), joint => PlaceOfCommand(cycle, joint));
        }
        else if (status.State == NodeState.Idle)
        {
            board.Start();
        }
        else
        {
            // A node that has been reset has lost its walls' settings.
            if (board.IsRunning)
            {
                Report.Walls.Clear();
            }

            board.Stop();
        }
    }

    /// <summary>The cycle's start stands in for a torque that was not recorded.</summary>
    private LoggedFrame PlaceOfCommand(List<LoggedFrame> cycle, int joint) =>
        cycle.LastOrDefault(entry => map.RoleOf(entry.Frame) == (Role.Torque, joint), cycle.FirstOrDefault());
}
