using System.Diagnostics;
using DcrCbf.Cli.Can;
using DcrCbf.Physics;
using DcrCbf.Scenarios;
using DcrCbf.Simulation;
using DcrCbf.Simulation.Bus;
using DcrCbf.Simulation.Running;

namespace DcrCbf.Cli.Bench;

/// <summary>The simulated machine on a real bus. It learns of the brake output from the status message.</summary>
internal sealed class HilBench
{
    private const string Interrupted = "The test was interrupted.";
    private const long LongestParking = 20 * Clock.Second;

    private static readonly TimeSpan Slice = TimeSpan.FromMicroseconds(250);
    private static readonly TimeSpan Retry = TimeSpan.FromMilliseconds(300);

    private readonly CanAdapter adapter;
    private readonly Gateway gateway;
    private readonly bool lockStep;
    private readonly Stopwatch clock = new();
    private bool brakesReleased;

    public HilBench(Scenario scenario, CanAdapter adapter, bool lockStep)
    {
        this.adapter = adapter;
        this.lockStep = lockStep;

        // The real bus supplies the frame times.
        Machine = new Machine(scenario, scenario.File.Run with { Bus = BusModel.Ideal }, keepTrace: true);
        gateway = new Gateway(Machine.Bus, adapter);
    }

    public Machine Machine { get; }

    /// <summary>Why the test could not be carried through, or null.</summary>
    public string? Aborted { get; private set; }

    /// <summary>A closed valve may open again, so there only the node's word counts.</summary>
    private bool IsParked =>
        Machine.Report.Status is not { DrivesEnabled: true }
        || !(Machine.Scenario.Drives.UsesValves || Machine.Drives.Any(drive => drive.Enabled));

    /// <summary>Plays the run, then stops the node and waits until it has parked.</summary>
    public RunResult Run(Action progress, CancellationToken stop)
    {
        clock.Start();
        while (!Machine.Finished && Aborted is null)
        {
            Advance(stop);
            progress();
            Aborted ??= ReasonToAbort(stop);
        }

        if (Machine.Report.Status is null)
        {
            Aborted ??=
                "No node was heard. Check the wiring, the termination and the bit rate, "
                + "and that both ends or neither use --lock-step.";
        }

        RunResult result = Machine.Recorder.Result();
        Park();
        if (lockStep)
        {
            adapter.Send(LockStep.Frame(LockStep.End));
        }

        return result;
    }

    private string? ReasonToAbort(CancellationToken stop)
    {
        if (stop.IsCancellationRequested)
        {
            return Interrupted;
        }

        if (Machine.Report.IsForeign)
        {
            return $"The node runs configuration {Machine.Report.ConfigurationHash:X8}, which is not this scenario's. "
                + "Flash it from this scenario.";
        }

        return null;
    }

    private void Park()
    {
        Machine.Host!.Stop();
        long end = Machine.Bus.Now + LongestParking;
        while (Machine.Bus.Now < end && !IsParked)
        {
            // The shared clock moves only while both ends play along.
            if (lockStep && Aborted is not null)
            {
                return;
            }

            Advance(CancellationToken.None);
        }
    }

    private void Advance(CancellationToken stop)
    {
        if (lockStep)
        {
            Tick(stop);
            return;
        }

        BusFrame? frame = adapter.Receive(Slice);
        Machine.Bus.RunUntil(TimeSpan.NanosecondsPerTick * clock.Elapsed.Ticks);
        if (frame is { } heard)
        {
            Admit(heard);
        }
    }

    /// <summary>The tick is repeated, because the node may not be there yet. It answers each time once.</summary>
    private void Tick(CancellationToken stop)
    {
        BusFrame tick = LockStep.Frame(LockStep.Tick, Machine.Bus.Now);
        adapter.Send(tick);
        clock.Restart();
        while (clock.Elapsed < LockStep.Patience && !stop.IsCancellationRequested)
        {
            if (adapter.Receive(Retry) is not { } frame)
            {
                adapter.Send(tick);
            }
            else if (frame.Is(LockStep.Done))
            {
                Machine.Bus.RunUntil(Machine.Bus.Now + Machine.Period);
                return;
            }
            else if (frame.Is(LockStep.Flush))
            {
                adapter.Send(LockStep.Frame(LockStep.Flushed));
            }
            else
            {
                Admit(frame);
            }
        }

        Aborted = stop.IsCancellationRequested
            ? Interrupted
            : "The node does not answer. With --lock-step it must be 'dcrcbf node --lock-step'.";
    }

    private void Admit(in BusFrame frame)
    {
        gateway.Admit(frame);
        if (Machine.Report.Status is { } status && status.BrakesReleased != brakesReleased)
        {
            brakesReleased = status.BrakesReleased;
            Machine.ReleaseBrakes(brakesReleased);
        }
    }
}
