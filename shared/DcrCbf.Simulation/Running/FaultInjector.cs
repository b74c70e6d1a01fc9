using DcrCbf.Scenarios;
using DcrCbf.Simulation.Bus;
using DcrCbf.Simulation.Devices;

namespace DcrCbf.Simulation.Running;

/// <summary>Starts and ends a run's scheduled faults at their times.</summary>
internal sealed class FaultInjector(Machine machine, IEnumerable<ScheduledFault> faults) : Station(machine.Bus)
{
    private readonly Queue<(double Time, bool Starts, ScheduledFault Fault)> events = new(
        faults
            .SelectMany(fault => new[] { (fault.Time, true, fault), (fault.Time + fault.Duration, false, fault) })
            .OrderBy(item => item.Item1)
    );

    /// <summary>Whether a fault strikes the board, which only a simulated one can be made to suffer.</summary>
    public static bool StrikesBoard(FaultKind kind) => kind > FaultKind.HostLost;

    public void Schedule() =>
        WakeAt = events.Count > 0 ? machine.Plant.Origin + Clock.Nanoseconds(events.Peek().Time) : Clock.Never;

    public override void Wake()
    {
        (_, bool starts, ScheduledFault fault) = events.Dequeue();
        VirtualDrive drive = machine.Drives[fault.Joint];
        if (StrikesBoard(fault.Kind))
        {
            machine.BoardFault?.Invoke(fault.Kind, starts);
        }
        else if (fault.Kind == FaultKind.HostLost)
        {
            machine.Host?.Muted = starts;
        }
        else if (fault.Kind < FaultKind.DriveError)
        {
            drive.Failure = starts ? fault.Kind : null;
        }
        else if (starts && fault.Kind == FaultKind.DriveError)
        {
            drive.Trip();
        }
        else if (starts)
        {
            drive.Reboot(Clock.Nanoseconds(fault.Duration));
        }

        Schedule();
    }
}
