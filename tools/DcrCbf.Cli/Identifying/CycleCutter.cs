using DcrCbf.Cli.Bench;
using DcrCbf.Cli.Can;
using DcrCbf.Node.Host;
using DcrCbf.Scenarios;
using DcrCbf.Simulation.Bus;
using DcrCbf.Simulation.Devices;
using DcrCbf.Verification.Identification;

namespace DcrCbf.Cli.Identifying;

/// <summary>Cuts a CAN log into cycles. Each begins with a SYNC, or else with the frame for the first drive.</summary>
internal sealed class CycleCutter(ScenarioFile scenario)
{
    /// <summary>A CubeMars may leave out the last two.</summary>
    private const int MitReplyBytes = 6;

    private readonly TrafficMap map = new(scenario);
    private readonly List<BusCycle> cycles = [];
    private int lastAddressed = int.MaxValue;

    private int ReadingBytes => scenario.Drives.UsesMitMode ? MitReplyBytes : BusFrame.MostBytes;

    /// <param name="chosen">Without it, the channel is the only one that has the scenario's identifiers.</param>
    public List<BusCycle> Cut(CanLogReader log, string? chosen)
    {
        string? channel = chosen;
        foreach (LoggedFrame entry in log.Frames().Where(entry => map.RoleOf(entry.Frame).Role != Role.Foreign))
        {
            channel ??= entry.Channel;
            if (entry.Channel.Equals(channel, StringComparison.OrdinalIgnoreCase))
            {
                Take(entry);
                LogLimits.RequireShort(entry.Location, cycles.Count);
            }
            else if (chosen is null)
            {
                throw entry.Location.Error(
                    $"this scenario's identifiers appear on the channels '{channel}' and '{entry.Channel}'. "
                        + "Choose one with --channel."
                );
            }
        }

        return cycles;
    }

    private void Take(LoggedFrame entry)
    {
        (Role role, int joint) = map.RoleOf(entry.Frame);
        bool marksCycles = role == Role.Poll || (map.CommandsMarkCycles && role is Role.Torque or Role.Stop);
        if (role == Role.Sync || (marksCycles && joint <= lastAddressed))
        {
            cycles.Add(new BusCycle(entry.Time) { Status = cycles.LastOrDefault()?.Status });
        }

        if (cycles is not [.., var cycle])
        {
            return;
        }

        if (marksCycles)
        {
            lastAddressed = joint;
            cycle.Polls[joint] = scenario.Drives.UsesValves ? null : entry.Time;
        }

        switch (role)
        {
            case Role.Reading when scenario.Drives.UsesValves:
                cycle.Samples.Add(entry);
                break;
            case Role.Reading when entry.Frame.Length >= ReadingBytes:
                cycle.Readings[joint] ??= entry;
                break;
            case Role.Torque when entry.Frame.Length >= sizeof(int) && !entry.Frame.Remote:
                cycle.Commands[joint] = entry;
                break;
            case Role.FromNode when IsStatus(entry.Frame):
                cycle.Status = NodeStatus.Read(entry.Frame);
                break;
        }
    }

    private bool IsStatus(in BusFrame frame) =>
        frame.Id == scenario.Can.HostId + HostProtocol.Status && frame is { Length: BusFrame.MostBytes, Remote: false };
}
