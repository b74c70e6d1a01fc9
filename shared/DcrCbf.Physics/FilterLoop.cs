using DcrCbf.Control;
using DcrCbf.Dynamics;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Options;

namespace DcrCbf.Physics;

/// <summary>A filter on a plant, with no node, bus or drive between them, as the library's users run it.</summary>
public sealed class FilterLoop
{
    private readonly SafetyFilter filter;
    private readonly RunSetup run;
    private readonly CommandOptions commands;
    private readonly long period;
    private readonly long latency;
    private readonly float[] position = new float[PerJoint.Count];
    private readonly float[] velocity = new float[PerJoint.Count];
    private readonly float[] target = new float[PerJoint.Count];
    private readonly float[] targetRate = new float[PerJoint.Count];
    private readonly float[] targetAcceleration = new float[PerJoint.Count];
    private long now;

    /// <summary>Holds the arm's weight, and opens the brakes as the first filtered torque arrives.</summary>
    public FilterLoop(ScenarioFile scenario, RunSetup run, SafetyFilter filter)
    {
        this.filter = filter;
        this.run = run;
        commands = scenario.Commands;
        period = Clock.Nanoseconds(scenario.Period);
        latency = Clock.Nanoseconds(scenario.Latency);
        Plant = new Plant(scenario, run) { Origin = 0 };
        Measure();
        Status = filter.Reset(position) ? FilterStatus.Optimal : FilterStatus.InvalidInput;
        Command(at: 0);
        Plant.OpenBrakes(at: latency);
    }

    public Plant Plant { get; }

    /// <summary>What the filter last read.</summary>
    public IReadOnlyList<float> Position => position;

    public FilterStatus Status { get; private set; }

    /// <summary>Whether the loop has blown up.</summary>
    public bool Failed => Status == FilterStatus.InvalidInput || Plant.Diverged;

    public bool Finished => Failed || Clock.Seconds(now) >= run.Duration;

    public void Step()
    {
        Measure();
        for (int i = 0; i < PerJoint.Count; i++)
        {
            (double value, double rate, double acceleration) = run.Reference.At(i, Clock.Seconds(now));
            target[i] = (float)value;
            targetRate[i] = (float)rate;
            targetAcceleration[i] = (float)acceleration;
        }

        Status = Follow();
        Command(at: now + latency);
        now += period;
    }

    /// <summary>A joystick asks for a velocity at the position where the joint is.</summary>
    private FilterStatus Follow() =>
        run.Quantity switch
        {
            Quantity.Position => filter.Track(position, velocity, target, targetRate, targetAcceleration),
            Quantity.Velocity => filter.Track(position, velocity, position, target, targetRate),
            _ => filter.Filter(position, velocity, target),
        };

    private void Measure()
    {
        for (int i = 0; i < PerJoint.Count; i++)
        {
            (double readPosition, double readVelocity) = Plant.Measure(i, now);
            position[i] = (float)readPosition;
            velocity[i] = (float)readVelocity;
        }
    }

    private void Command(long at)
    {
        for (int i = 0; i < PerJoint.Count; i++)
        {
            Plant.SetCommand(i, commands.ForDrive(i, position[i], filter.Command[i]), at);
        }
    }
}
