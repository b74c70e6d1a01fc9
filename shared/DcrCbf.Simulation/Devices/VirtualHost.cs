using DcrCbf.Node;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Options;
using DcrCbf.Simulation.Bus;
using DcrCbf.Simulation.Physics;

namespace DcrCbf.Simulation.Devices;

/// <summary>Plays the planner: it arms the node, then sends the reference, one frame shortly before each cycle.</summary>
internal sealed class VirtualHost : Station
{
    /// <summary>A continuous joint's setpoint is taken the short way round its window, so a far one is approached in stages.</summary>
    private const double FarthestSetpoint = 0.4 * AxisSettings.Window;

    private readonly JointLimits limits;
    private readonly Plant plant;
    private readonly NodeReport report;
    private readonly RunSetup run;
    private readonly HostEncoder encoder;
    private readonly long period,
        lead;
    private HostCommand lastCommand;
    private int turn;
    private bool stopping;

    public VirtualHost(
        VirtualBus bus,
        ScenarioFile scenario,
        RunSetup run,
        NodeSettings node,
        Plant plant,
        NodeReport report
    )
        : base(bus)
    {
        this.run = run;
        this.plant = plant;
        this.report = report;
        limits = scenario.Limits;
        encoder = new HostEncoder(node);
        period = Clock.Nanoseconds(scenario.Period);
        lead = period / 8;
        WakeAt = period - lead;
    }

    /// <summary>Told, once the node is armed, the instant at which the motion is to start.</summary>
    public required Action<long> Begin { get; init; }

    /// <summary>Whether the host has gone quiet.</summary>
    public bool Muted { get; set; }

    public void Send(HostCommand command) => Transmit(encoder.Command(lastCommand = command));

    /// <summary>From now on sends nothing but the stop command.</summary>
    public void Stop() => stopping = true;

    public override void Wake()
    {
        long cycle = WakeAt + lead;
        WakeAt += period;
        if (stopping)
        {
            Send(HostCommand.Stop);
            return;
        }

        NodeStatus? status = report.Status;
        if (plant.Origin == Clock.Never && status is { State: NodeState.Armed, DrivesEnabled: true })
        {
            // Motion starts with the cycle in which the node has heard of all four joints.
            Begin(cycle + (run.Quantity == Quantity.Position ? 3 * period : 0));
        }

        if (plant.Origin != Clock.Never)
        {
            SendReference(Clock.Seconds(cycle - plant.Origin));
        }
        else if (
            status?.State == NodeState.Idle
            && report is { ConfigurationHash: not null, IsForeign: false }
            && turn++ % 16 == 0
        )
        {
            // The node takes only a change to arm, so a second try needs something else in between.
            Send(lastCommand == HostCommand.Arm ? HostCommand.None : HostCommand.Arm);
        }
    }

    private void SendReference(double time)
    {
        if (Muted)
        {
            return;
        }

        if (run.Quantity == Quantity.Position)
        {
            int joint = turn++ & 3;
            (double position, double velocity, double acceleration) = run.Reference.At(joint, time);
            double here = plant.Position[joint];
            position = limits.IsEndless(joint)
                ? Math.Clamp(position, here - FarthestSetpoint, here + FarthestSetpoint)
                : position;
            Transmit(encoder.Setpoint(joint, position, velocity, acceleration));
            return;
        }

        ReadOnlySpan<double> values =
        [
            run.Reference.At(0, time).Value,
            run.Reference.At(1, time).Value,
            run.Reference.At(2, time).Value,
            run.Reference.At(3, time).Value,
        ];
        Transmit(run.Quantity == Quantity.Velocity ? encoder.Jog(values) : encoder.Torque(values));
    }
}
