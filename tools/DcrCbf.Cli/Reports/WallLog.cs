using DcrCbf.Cli.Output;
using DcrCbf.Node.Host;
using DcrCbf.Simulation.Bus;
using DcrCbf.Simulation.Devices;
using DcrCbf.Simulation.Running;

namespace DcrCbf.Cli.Reports;

/// <summary>What the node has answered to the host's wall commands during a run, and what came of them.</summary>
internal sealed class WallLog
{
    private readonly Machine machine;
    private readonly WallNews news = new();

    public WallLog(Machine machine)
    {
        this.machine = machine;
        machine.Bus.FrameEnded += frame => Take(frame);
    }

    /// <summary>What came before the first control step has the time 0.</summary>
    public List<(double Time, WallStatus Status)> Entries { get; } = [];

    /// <summary>−1 for none.</summary>
    public int ActiveWall => news.ActiveWall;

    private void Take(in BusFrame frame)
    {
        if (machine.Report.ReadWall(frame) is not { } status || status.Wall >= machine.Scenario.Site.Walls.Count)
        {
            return;
        }

        if (news.Take(status) && status.Answer != WallAnswer.None && !machine.Finished)
        {
            double time = machine.Plant.HasBegun ? machine.Plant.RunTime(machine.Bus.Now) : 0;
            Entries.Add((Math.Max(time, 0), status));
        }
    }
}
