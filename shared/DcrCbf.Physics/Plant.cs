using DcrCbf.Dynamics;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Options;

namespace DcrCbf.Physics;

/// <summary>
/// The true machine over time. Commands and brakes change at scheduled instants, and it moves only when it is looked at.
/// </summary>
public sealed class Plant
{
    /// <summary>In rad/s or m/s. A loop that gets here has blown up.</summary>
    private const double Runaway = 1e4;

    private readonly BrakeOptions brakes;
    private readonly Integrator integrator;
    private readonly Sensors sensors;
    private readonly Queue<(long Time, int Joint, DriveInput Input)> inputs = [];
    private readonly Queue<double> payloadTimes;
    private readonly double[] jumps;
    private readonly long[] brakeChangesAt = PerJoint.Of(_ => Clock.Never);
    private readonly bool[] brakeToldOpen = new bool[PerJoint.Count];
    private long now;

    /// <summary>Until a brake first opens, the arm stands as it was parked.</summary>
    private bool parked = true;

    public Plant(ScenarioFile scenario, RunSetup run)
    {
        brakes = scenario.Brakes;
        sensors = new Sensors(run.Plant.Errors, run.Seed, scenario.Period);
        integrator = new Integrator(scenario, run.Plant, run.Disturbances);
        payloadTimes = new Queue<double>(run.Plant.PayloadTimes);
        jumps = [.. run.Disturbances.SelectMany(disturbance => disturbance.Jumps).Concat(payloadTimes).Order()];
        integrator.Place(run.Start);
        scenario.Brakes.Torque.CopyTo(integrator.Brake, 0);
        Extremes = new Extremes(run.Start);
    }

    /// <summary>Of the integrator, in s.</summary>
    public double LongestStep { get; set; } = 0.005;

    /// <summary>The instant that the scenario's times count from.</summary>
    public long Origin { get; set; } = Clock.Never;

    public bool HasBegun => Origin != Clock.Never;

    public double[] Position => integrator.Position;

    public double[] Velocity => integrator.Velocity;

    /// <summary>The commands that are in effect: torques, servos' speeds, or spools' travels from −1 to 1.</summary>
    public double[] Command => integrator.Actuators.Command;

    /// <summary>Where the spools of a machine with valves are.</summary>
    public double[] Spool => ((SpeedActuators)integrator.Actuators).Setting;

    /// <summary>What each joint's sensor last read.</summary>
    public double[] VelocityReading { get; } = PerJoint.Zeros();

    public Extremes Extremes { get; }

    /// <summary>Is shown every step of the integrator, where there is one.</summary>
    public WallWatch? Walls { get; set; }

    /// <summary>The largest command that each joint was ever told.</summary>
    public double[] LargestCommand { get; } = PerJoint.Zeros();

    /// <summary>Whether the motion grew beyond all reason, so that the plant was frozen.</summary>
    public bool Diverged { get; private set; }

    /// <summary>Whether the arm has moved, and every brake has closed since.</summary>
    public bool BrakesHold => !parked && !brakeToldOpen.Contains(true) && brakeChangesAt.Min() == Clock.Never;

    /// <summary>An instant as the scenario counts it, in s.</summary>
    public double RunTime(long instant) => Clock.Seconds(instant - Origin);

    public void SetCommand(int joint, double command, long time) => SetInput(joint, new DriveInput(command), time);

    /// <summary>Calls come in the order of their times.</summary>
    public void SetInput(int joint, DriveInput input, long time)
    {
        LargestCommand[joint] = Math.Max(LargestCommand[joint], Math.Abs(input.Command));
        inputs.Enqueue((time, joint, input));
    }

    /// <summary>Makes a spool stick, or a joint that takes a speed run the wrong way. Null mends it.</summary>
    public void Fail(int joint, FaultKind? failure, long time)
    {
        AdvanceTo(time);
        ((SpeedActuators)integrator.Actuators).Failure[joint] = failure;
    }

    /// <summary>Tells a brake to open or close, which takes it some time.</summary>
    public void SetBrake(int joint, bool open, long time)
    {
        if (open != brakeToldOpen[joint])
        {
            AdvanceTo(time);
            brakeToldOpen[joint] = open;
            brakeChangesAt[joint] = time + Clock.Nanoseconds(open ? brakes.OpenTime : brakes.CloseTime);
        }
    }

    /// <summary>Has all brakes open by an instant.</summary>
    public void OpenBrakes(long at)
    {
        Array.Fill(brakeToldOpen, true);
        Array.Fill(brakeChangesAt, at);
    }

    public void Disturbance(Span<double> torque) => integrator.Disturbance(RunTime(now), torque);

    /// <summary>What a joint's sensor reads.</summary>
    public (double Position, double Velocity) Measure(int joint, long time)
    {
        AdvanceTo(time);
        (double position, double velocity) = sensors.Read(joint, RunTime(time), integrator.MotorPosition[joint]);
        VelocityReading[joint] = velocity;
        return (position, velocity);
    }

    public void AdvanceTo(long time)
    {
        while (now < time)
        {
            ApplyDueInputs();
            ApplyDueBrakes();
            long next = Math.Min(time, NextChange());
            if (!parked && !Diverged)
            {
                ApplyDuePayloads();
                Integrate(next);
            }

            now = next;
        }
    }

    /// <summary>Divides a time evenly. One that is too long by a rounding error gets no further step.</summary>
    private double StepWithin(double duration)
    {
        double steps = duration / LongestStep;
        return duration / Math.Ceiling(steps - 1e-6 * Math.Min(steps, 1));
    }

    private void ApplyDueInputs()
    {
        while (inputs.Count > 0 && inputs.Peek().Time <= now)
        {
            (_, int joint, DriveInput input) = inputs.Dequeue();
            integrator.Actuators.Take(joint, input);
            if (parked)
            {
                integrator.Actuators.Settle(joint);
            }
        }
    }

    private void ApplyDueBrakes()
    {
        for (int i = 0; i < PerJoint.Count; i++)
        {
            if (brakeChangesAt[i] <= now)
            {
                brakeChangesAt[i] = Clock.Never;
                integrator.Brake[i] = brakeToldOpen[i] ? 0 : brakes.Torque[i];
                integrator.Actuators.Unlock(i, brakeToldOpen[i]);
                parked &= !brakeToldOpen[i];
            }
        }
    }

    private void ApplyDuePayloads()
    {
        while (payloadTimes.TryPeek(out double time) && Origin + Clock.Nanoseconds(time) <= now)
        {
            payloadTimes.Dequeue();
            integrator.SwapPayload();
        }
    }

    /// <summary>When a command, a brake, the payload or a disturbance next jumps.</summary>
    private long NextChange()
    {
        long next = inputs.Count > 0 ? inputs.Peek().Time : Clock.Never;
        foreach (long change in brakeChangesAt)
        {
            next = Math.Min(next, change);
        }

        return parked ? next : Math.Min(next, NextDisturbanceJump());
    }

    private long NextDisturbanceJump()
    {
        foreach (double jump in jumps)
        {
            long instant = Origin + Clock.Nanoseconds(jump);
            if (instant > now)
            {
                return instant;
            }
        }

        return Clock.Never;
    }

    private void Integrate(long until)
    {
        double end = RunTime(until);
        double left = Clock.Seconds(until - now);
        while (left > 1e-11 && !Diverged)
        {
            left -= Step(end - left, StepWithin(left));
        }
    }

    /// <summary>Returns the length of the step. One that runs away is taken back.</summary>
    private double Step(double time, double longest)
    {
        Span<double> startPosition = stackalloc double[PerJoint.Count];
        Span<double> startVelocity = stackalloc double[PerJoint.Count];
        Span<double> startMotorVelocity = stackalloc double[PerJoint.Count];
        integrator.MotorVelocity.CopyTo(startMotorVelocity);
        Position.CopyTo(startPosition);
        Velocity.CopyTo(startVelocity);
        double step = integrator.Step(time, longest);
        if (RunsAway())
        {
            startPosition.CopyTo(Position);
            startVelocity.CopyTo(Velocity);
            Diverged = true;
        }

        for (int i = 0; i < PerJoint.Count; i++)
        {
            Extremes.Add(i, step, startPosition[i], startVelocity[i], Position[i], Velocity[i]);
            sensors.Follow(i, step, startMotorVelocity[i], integrator.MotorVelocity[i]);
        }

        Walls?.Observe(Position);
        return step;
    }

    private bool RunsAway()
    {
        double speed = 0;
        foreach (double velocity in Velocity)
        {
            speed += Math.Abs(velocity);
        }

        return speed >= Runaway || double.IsNaN(speed);
    }
}
