using DcrCbf.Cli.Bench;
using DcrCbf.Cli.Can;
using DcrCbf.Node.Host;
using DcrCbf.Scenarios;
using DcrCbf.Simulation.Bus;
using DcrCbf.Simulation.Devices;
using DcrCbf.Verification.Identification;

namespace DcrCbf.Cli.Identifying;

/// <summary>Cuts a CAN log into cycles. Each begins with a SYNC, or with the first request for a reading.</summary>
internal sealed class CycleCutter(ScenarioFile scenario)
{
    private readonly TrafficMap map = new(scenario);
    private readonly List<BusCycle> cycles = [];
    private int lastPolled = int.MaxValue;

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
        if (role == Role.Sync || (role == Role.Poll && joint <= lastPolled))
        {
            cycles.Add(new BusCycle(entry.Time) { Status = cycles.LastOrDefault()?.Status });
        }

        if (cycles is not [.., var cycle])
        {
            return;
        }

        switch (role)
        {
            case Role.Poll:
                cycle.Polls[joint] = entry.Time;
                lastPolled = joint;
                break;
            case Role.Reading when entry.Frame.Length == BusFrame.MostBytes:
                cycle.Readings[joint] ??= entry;
                break;
            case Role.Torque when entry.Frame.Length >= sizeof(int) && !entry.Frame.Remote:
                cycle.Torques[joint] = entry;
                break;
            case Role.FromNode when IsStatus(entry.Frame):
                cycle.Status = NodeStatus.Read(entry.Frame);
                break;
        }
    }

    private bool IsStatus(in BusFrame frame) =>
        frame.Id == scenario.Can.HostId + HostProtocol.Status && frame is { Length: BusFrame.MostBytes, Remote: false };
}
