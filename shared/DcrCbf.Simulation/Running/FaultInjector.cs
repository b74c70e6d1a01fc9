using DcrCbf.Physics;
using DcrCbf.Scenarios;
using DcrCbf.Simulation.Bus;
using DcrCbf.Simulation.Devices;

namespace DcrCbf.Simulation.Running;

/// <summary>Starts and ends a run's scheduled faults at their times.</summary>
internal sealed class FaultInjector(Machine machine, IEnumerable<ScheduledFault> faults) : Station(machine.Bus)
{
    private readonly Queue<Change> changes = new(faults.SelectMany(StartAndEnd).OrderBy(change => change.Time));

    /// <summary>Whether a fault strikes the board, which only a simulated one can be made to suffer.</summary>
    public static bool StrikesBoard(FaultKind kind) => kind > FaultKind.HostLost && !ScheduledFault.StrikesJoint(kind);

    public void Schedule() =>
        WakeAt = changes.TryPeek(out Change next) ? machine.Plant.Origin + Clock.Nanoseconds(next.Time) : Clock.Never;

    public override void Wake()
    {
        (ScheduledFault fault, _, bool starts) = changes.Dequeue();
        machine.Recorder.NoteStrike();
        if (StrikesBoard(fault.Kind))
        {
            machine.BoardFault?.Invoke(fault.Kind, starts);
        }
        else if (fault.Kind == FaultKind.HostLost)
        {
            machine.Host?.Muted = starts;
        }
        else if (fault.Kind >= FaultKind.StuckSpool)
        {
            machine.Plant.Fail(fault.Joint, starts ? fault.Kind : null, Bus.Now);
        }
        else
        {
            Strike(machine.Drives[fault.Joint], fault, starts);
        }

        Schedule();
    }

    private static Change[] StartAndEnd(ScheduledFault fault) =>
        [new(fault, fault.Time, Starts: true), new(fault, fault.Time + fault.Duration, Starts: false)];

    private static void Strike(VirtualDrive drive, ScheduledFault fault, bool starts)
    {
        switch (fault.Kind)
        {
            case FaultKind.DriveError when starts:
                drive.Trip();
                break;
            case FaultKind.DriveReboot when starts:
                drive.Reboot(Clock.Nanoseconds(fault.Duration));
                break;
            case < FaultKind.DriveError:
                drive.Failure = starts ? fault.Kind : null;
                break;
        }
    }

    private readonly record struct Change(ScheduledFault Fault, double Time, bool Starts);
}
