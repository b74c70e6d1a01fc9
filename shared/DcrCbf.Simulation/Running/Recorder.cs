using DcrCbf.Control;
using DcrCbf.Dynamics;
using DcrCbf.Node;
using DcrCbf.Node.Host;
using DcrCbf.Node.Status;
using DcrCbf.Physics;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Options;
using DcrCbf.Simulation.Bus;
using DcrCbf.Simulation.Devices;

namespace DcrCbf.Simulation.Running;

/// <summary>Samples the true machine once a period, and sums up the run.</summary>
internal sealed class Recorder : Station
{
    private readonly Machine machine;
    private readonly RunSetup run;
    private readonly int plannedSamples;
    private readonly Trace? trace;
    private readonly double[] squaredError = PerJoint.Zeros();
    private readonly int[] samplesOutside = new int[PerJoint.Count];
    private int samples;
    private int infeasibleSteps;
    private RaisedFault? firstFault;
    private Aftermath? aftermath;
    private double? brakesDropped;

    public Recorder(Machine machine, RunSetup run, bool keepTrace)
        : base(machine.Bus)
    {
        this.machine = machine;
        this.run = run;
        plannedSamples = (int)Math.Round(run.Duration / machine.Scenario.Period);
        trace = keepTrace ? new Trace(plannedSamples, machine.Scenario.Period) : null;
    }

    public bool Finished { get; private set; }

    /// <summary>A simulated node, which can be looked into. Of any other only the telemetry is known.</summary>
    public ControllerNode? Node { get; set; }

    private Plant Plant => machine.Plant;

    public void Schedule() => WakeAt = Plant.Origin;

    public override void Receive(in BusFrame frame)
    {
        if (firstFault is null && machine.Report.Status is { Fault: not FaultCode.None } status)
        {
            NoteFault(status);
        }

        if (Plant.Walls is { } walls && !Finished && machine.Report.ReadWall(frame) is { } wall)
        {
            FollowWall(walls, wall);
        }
    }

    /// <summary>Keeps the first fault and its time.</summary>
    public void NoteFault(NodeStatus status)
    {
        if (!Finished)
        {
            firstFault ??= new RaisedFault(
                status.Fault,
                status.FaultJoint,
                Plant.HasBegun ? Plant.RunTime(Bus.Now) : 0
            );
        }
    }

    /// <summary>Called before a scheduled fault strikes. The plant is not moved on for it.</summary>
    public void NoteStrike() => aftermath ??= new Aftermath([.. Plant.Extremes.Fastest], [.. Plant.VelocityReading]);

    public void NoteBrakeOutput(bool released)
    {
        if (!released && aftermath is not null)
        {
            brakesDropped ??= Plant.RunTime(Bus.Now);
        }
    }

    public override void Wake()
    {
        Plant.AdvanceTo(Bus.Now);
        if (samples > 0)
        {
            CloseSample();
        }

        Finished = samples == plannedSamples || Plant.Diverged;
        WakeAt = Finished ? Clock.Never : WakeAt + machine.Period;
        if (!Finished)
        {
            OpenSample();
        }
    }

    public RunResult Result()
    {
        JointLimits limits = machine.Scenario.Limits;
        Extremes extremes = Plant.Extremes;
        double count = Math.Max(samples, 1);
        double[] rmse = PerJoint.Of(i => Math.Sqrt(squaredError[i] / count));
        double[] violationRate = PerJoint.Of(i => samplesOutside[i] / count);
        double[] clearance = PerJoint.Of(i =>
            Math.Min(extremes.Lowest[i] - limits.Lower[i], limits.Upper[i] - extremes.Highest[i])
        );
        return new RunResult(rmse, violationRate, clearance, infeasibleSteps)
        {
            Extremes = extremes,
            Walls = Plant.Walls,
            Trace = trace,
            Samples = samples,
            Diverged = Plant.Diverged,
            Fault = firstFault,
            FaultScheduled = run.Faults.Any(fault => fault.WarrantsFault && fault.Time <= firstFault?.Time),
            Aftermath = aftermath is null ? null : Ended(aftermath),
        };
    }

    /// <summary>A setting is promised from when the node reports that it holds. Until then the looser one counts.</summary>
    private void FollowWall(WallWatch walls, WallStatus status)
    {
        if (status.Wall >= walls.Offset.Count)
        {
            return;
        }

        double reported = machine.Scenario.Site.Walls[status.Wall].Sign * status.Value;
        double kept = walls.Offset[status.Wall];
        double offset = status.State switch
        {
            WallState.Off => double.PositiveInfinity,
            WallState.Closing => Math.Max(reported, kept),
            _ => reported,
        };
        if (Math.Abs(offset - kept) > HostProtocol.WallStep)
        {
            Plant.AdvanceTo(Bus.Now);
            walls.Move(status.Wall, offset, Plant.HasBegun ? Math.Max(Plant.RunTime(Bus.Now), 0) : 0, Plant.Position);
        }
    }

    private Aftermath Ended(Aftermath struck) =>
        struck with
        {
            BrakesDropped = brakesDropped,
            DrivesEnabled = machine.Drives.Any(drive => drive.Enabled),
            Velocity = [.. Plant.Velocity],
        };

    private void OpenSample()
    {
        for (int i = 0; i < PerJoint.Count; i++)
        {
            SampleJoint(i);
        }

        if (trace is not null)
        {
            Plant.Position.CopyTo(trace[Signal.Position, samples]);
            Plant.Velocity.CopyTo(trace[Signal.Velocity, samples]);
            Plant.Disturbance(trace[Signal.Disturbance, samples]);
        }

        samples++;
    }

    private void SampleJoint(int joint)
    {
        double position = Plant.Position[joint];
        double time = samples * machine.Scenario.Period;

        // Velocities and torques set no position to track.
        double target = run.Quantity == Quantity.Position ? run.Reference.At(joint, time).Value : position;
        squaredError[joint] += (position - target) * (position - target);
        if (!machine.Scenario.Limits.Contains(joint, position))
        {
            samplesOutside[joint]++;
        }

        trace?[Signal.Target, samples][joint] = target;
    }

    /// <summary>Adds what the cycle made of the sample.</summary>
    private void CloseSample()
    {
        NodeStatus reported = machine.Report.Status.GetValueOrDefault();
        bool controlling = Node?.Sequencer.Controlling ?? reported.BrakesReleased;
        FilterStatus filter = Node?.FilterStatus ?? reported.Filter;
        if (controlling && filter != FilterStatus.Optimal)
        {
            infeasibleSteps++;
        }

        if (trace is not null)
        {
            double[] estimate = Node?.DisturbanceEstimate.Widen() ?? machine.Report.DisturbanceEstimate;
            estimate.CopyTo(trace[Signal.Estimate, trace.Count]);
            Plant.Command.CopyTo(trace[Signal.Torque, trace.Count]);
            trace.Complete(Node?.Sequencer.State ?? reported.State);
        }
    }
}
