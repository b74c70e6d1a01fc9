using DcrCbf.Node.Host;
using DcrCbf.Node.Settings;
using DcrCbf.Simulation.Bus;
using DcrCbf.Simulation.Devices;

namespace DcrCbf.Cli.Bench;

/// <summary>
/// The host may have set walls before a log begins. This makes up for its commands, from the statuses of the walls.
/// </summary>
internal sealed class EarlierWalls(NodeSettings node)
{
    /// <summary>The node counts a frame with this action, and does nothing else.</summary>
    private const WallAction NoAction = 0;

    private readonly HostEncoder encoder = new(node);
    private readonly HashSet<int> known = [];

    /// <summary>Of the last wall command, where that is one of these and not a recorded one.</summary>
    private int? ownCounter;

    /// <summary>A command for each wall that is heard of for the first time, if the host has set it.</summary>
    public IEnumerable<BusFrame> Commands(IEnumerable<WallStatus> statuses)
    {
        foreach (WallStatus status in statuses)
        {
            if (known.Add(status.Wall) && status.IsSetByHost)
            {
                BusFrame command = encoder.Wall(status.Wall, WallAction.Set, status.Value);
                ownCounter = HostFields.Counter.Read(command);
                yield return command;
            }
        }
    }

    /// <summary>What must go before a recorded frame, whose counter would otherwise seem to stand still.</summary>
    public BusFrame? Spacer(in BusFrame recorded)
    {
        if (recorded.Extended || recorded.Id != node.HostBaseId + HostProtocol.Wall)
        {
            return null;
        }

        bool repeats = ownCounter == HostFields.Counter.Read(recorded);
        ownCounter = null;
        return repeats ? encoder.Wall(0, NoAction, 0) : null;
    }
}
