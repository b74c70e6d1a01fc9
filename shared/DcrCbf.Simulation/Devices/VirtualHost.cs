using DcrCbf.Dynamics;
using DcrCbf.Node.Host;
using DcrCbf.Node.Settings;
using DcrCbf.Node.Status;
using DcrCbf.Physics;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Options;
using DcrCbf.Scenarios.Walls;
using DcrCbf.Simulation.Bus;

namespace DcrCbf.Simulation.Devices;

/// <summary>Plays the planner: it arms the node, then sends the reference, a frame shortly before each cycle.</summary>
internal sealed class VirtualHost : Station
{
    /// <summary>
    /// A continuous joint's setpoint is taken the short way round its window, so a far one is approached in stages.
    /// </summary>
    private const double FarthestSetpoint = 0.4 * AxisSettings.Window;

    private const int CyclesBetweenArming = 16;

    private readonly JointLimits limits;
    private readonly Plant plant;
    private readonly NodeReport report;
    private readonly RunSetup run;
    private readonly HostEncoder encoder;
    private readonly Queue<WallCommand> wallCommands;
    private readonly long period;
    private readonly bool hasBrakes;

    /// <summary>How long before a cycle its frame goes out.</summary>
    private readonly long lead;
    private HostCommand lastCommand;
    private int turn;
    private bool stopping;
    private bool toldWall;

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
        hasBrakes = !scenario.IsBrakeless;
        encoder = new HostEncoder(node);
        wallCommands = new Queue<WallCommand>([.. RequiredSettings(scenario.Site, run), .. run.WallCommands]);
        period = Clock.Nanoseconds(scenario.Period);
        lead = period / 8;
        WakeAt = period - lead;
    }

    /// <summary>Told, once the node is armed, the instant at which the motion is to start.</summary>
    public required Action<long> Begin { get; init; }

    /// <summary>Whether the host has gone quiet.</summary>
    public bool Muted { get; set; }

    public void Send(HostCommand command)
    {
        lastCommand = command;
        Transmit(encoder.Command(command));
    }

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

        if (!plant.HasBegun && report.Status is { State: NodeState.Armed, DrivesEnabled: true })
        {
            // Motion starts with the cycle in which the node has heard of every joint, or at once without brakes.
            int furtherFrames = run.Quantity == Quantity.Position && hasBrakes ? PerJoint.Count - 1 : 0;
            Begin(cycle + furtherFrames * period);
        }

        if (!plant.HasBegun)
        {
            TryToArm();
        }
        else if (!Muted)
        {
            double time = plant.RunTime(cycle);
            Transmit((time > 0 ? DueWallCommand(time) : null) ?? NextMotion(time));
        }
    }

    /// <summary>A wall that must be set, and that the run does not set before arming, is set as it was flashed.</summary>
    private static IEnumerable<WallCommand> RequiredSettings(Site site, RunSetup run) =>
        from wall in site.Walls.Index()
        where wall.Item.IsRequired && !run.WallCommands.Any(command => command.Wall == wall.Index && command.Time == 0)
        select new WallCommand(WallAction.Set, wall.Index, Time: 0, wall.Item.Sign * wall.Item.Offset);

    /// <summary>It never takes two turns in a row from the motion, which would go stale.</summary>
    private BusFrame? DueWallCommand(double time)
    {
        toldWall = !(toldWall && plant.HasBegun) && wallCommands.TryPeek(out WallCommand? next) && next.Time <= time;
        if (!toldWall)
        {
            return null;
        }

        WallCommand command = wallCommands.Dequeue();
        return encoder.Wall(command.Wall, command.Kind, command.Value);
    }

    private BusFrame NextMotion(double time) =>
        run.Quantity == Quantity.Position ? NextSetpoint(time) : AllJoints(time);

    private void TryToArm()
    {
        if (report is not { Status.State: NodeState.Idle, ConfigurationHash: not null, IsForeign: false })
        {
            return;
        }

        if (DueWallCommand(time: 0) is { } frame)
        {
            Transmit(frame);
            return;
        }

        if (turn % CyclesBetweenArming == 0)
        {
            // The node takes only a change to arm, so a second try needs something else in between.
            Send(lastCommand == HostCommand.Arm ? HostCommand.None : HostCommand.Arm);
        }

        turn++;
    }

    /// <summary>The joints take turns.</summary>
    private BusFrame NextSetpoint(double time)
    {
        int joint = turn % PerJoint.Count;
        turn++;
        (double position, double velocity, double acceleration) = run.Reference.At(joint, time);
        if (limits.IsEndless(joint))
        {
            double here = plant.Position[joint];
            position = Math.Clamp(position, here - FarthestSetpoint, here + FarthestSetpoint);
        }

        return encoder.Setpoint(joint, position, velocity, acceleration);
    }

    private BusFrame AllJoints(double time)
    {
        Span<double> values = stackalloc double[PerJoint.Count];
        for (int i = 0; i < PerJoint.Count; i++)
        {
            values[i] = run.Reference.At(i, time).Value;
        }

        return run.Quantity == Quantity.Velocity ? encoder.Jog(values) : encoder.Torque(values);
    }
}
