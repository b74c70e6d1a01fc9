using DcrCbf.Control;
using DcrCbf.Dynamics;
using DcrCbf.Node;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Options;
using DcrCbf.Simulation.Bus;
using DcrCbf.Simulation.Devices;
using DcrCbf.Simulation.Physics;

namespace DcrCbf.Simulation.Running;

/// <summary>Samples the true machine once a period, and sums up the run.</summary>
internal sealed class Recorder : Station
{
    private readonly Machine machine;
    private readonly RunSetup run;
    private readonly int length;
    private readonly Trace? trace;
    private readonly double[] squaredError = new double[4];
    private readonly int[] outside = new int[4];
    private int samples,
        infeasible;
    private double? faultTime;
    private NodeStatus faultStatus;

    public Recorder(Machine machine, RunSetup run, bool keepTrace)
        : base(machine.Bus)
    {
        (this.machine, this.run) = (machine, run);
        length = (int)Math.Round(run.Duration / machine.Scenario.Period);
        trace = keepTrace ? new Trace(length, machine.Scenario.Period) : null;
    }

    public bool Finished { get; private set; }

    /// <summary>A simulated node, which can be looked into. Of any other only the telemetry is known.</summary>
    public ControllerNode? Node { get; set; }

    public void Schedule() => WakeAt = machine.Plant.Origin;

    public override void Receive(in BusFrame frame)
    {
        if (faultTime is null && machine.Report.Status is { Fault: not FaultCode.None } status)
        {
            NoteFault(status);
        }
    }

    /// <summary>Keeps the first fault and its time.</summary>
    public void NoteFault(NodeStatus status)
    {
        if (faultTime is null && !Finished)
        {
            (faultTime, faultStatus) = (
                machine.Plant.Origin == Clock.Never ? 0 : Clock.Seconds(Bus.Now - machine.Plant.Origin),
                status
            );
        }
    }

    public override void Wake()
    {
        machine.Plant.AdvanceTo(Bus.Now);
        if (samples > 0)
        {
            CloseSample();
        }

        Finished = samples == length || machine.Plant.Diverged;
        WakeAt = Finished ? Clock.Never : WakeAt + machine.Period;
        if (!Finished)
        {
            OpenSample();
        }
    }

    public RunResult Result()
    {
        (JointLimits limits, Extremes extremes, int count) = (
            machine.Scenario.Limits,
            machine.Plant.Extremes,
            Math.Max(samples, 1)
        );
        return new RunResult(
            PerJoint.Of(i => Math.Sqrt(squaredError[i] / count)),
            PerJoint.Of(i => (double)outside[i] / count),
            PerJoint.Of(i => Math.Min(extremes.Lowest[i] - limits.Lower[i], limits.Upper[i] - extremes.Highest[i])),
            infeasible
        )
        {
            Extremes = extremes,
            Trace = trace,
            Samples = samples,
            Diverged = machine.Plant.Diverged,
            Fault = faultTime is { } time ? new RaisedFault(faultStatus.Fault, faultStatus.FaultJoint, time) : null,
            FaultScheduled = run.Faults.Any(fault => fault.Kind != FaultKind.LostFrame && fault.Time <= faultTime),
        };
    }

    private void OpenSample()
    {
        (Plant plant, JointLimits limits) = (machine.Plant, machine.Scenario.Limits);
        for (int i = 0; i < 4; i++)
        {
            // Velocities and torques set no position to track.
            double q = plant.Position[i],
                target = run.Quantity == Quantity.Position
                    ? run.Reference.At(i, samples * machine.Scenario.Period).Value
                    : q;
            squaredError[i] += (q - target) * (q - target);
            outside[i] += q < limits.Lower[i] || q > limits.Upper[i] ? 1 : 0;
            if (trace is not null)
            {
                (
                    trace[Signal.Position, samples][i],
                    trace[Signal.Velocity, samples][i],
                    trace[Signal.Target, samples][i]
                ) = (q, plant.Velocity[i], target);
            }
        }

        if (trace is not null)
        {
            plant.Disturbance(trace[Signal.Disturbance, samples]);
        }

        samples++;
    }

    /// <summary>Adds what the cycle made of the sample.</summary>
    private void CloseSample()
    {
        NodeStatus reported = machine.Report.Status.GetValueOrDefault();
        bool controlling = Node?.Supervisor.Controlling ?? reported.BrakesReleased;
        infeasible += controlling && (Node?.Supervisor.FilterStatus ?? reported.Filter) != FilterStatus.Optimal ? 1 : 0;
        if (trace is not null)
        {
            machine.Plant.Command.CopyTo(trace[Signal.Torque, trace.Count]);
            (Node?.Filter.DisturbanceEstimate.Widen() ?? machine.Report.DisturbanceEstimate).CopyTo(
                trace[Signal.Estimate, trace.Count]
            );
            trace.Complete(Node?.Supervisor.State ?? reported.State);
        }
    }
}
