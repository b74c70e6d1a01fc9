using DcrCbf.Dynamics;
using DcrCbf.Scenarios;

namespace DcrCbf.Simulation.Physics;

/// <summary>The true machine over time. Torques and brakes change at scheduled instants, and it moves only when it is looked at.</summary>
internal sealed class Plant
{
    private const double LongestStep = 0.005;

    /// <summary>In rad/s or m/s. A loop that gets here has blown up.</summary>
    private const double Runaway = 1e4;

    private readonly ScenarioFile scenario;
    private readonly RunSetup run;
    private readonly Integrator integrator;
    private readonly Queue<(long Time, int Joint, double Torque)> torques = [];
    private readonly double[] jumps;
    private readonly long[] brakeChangesAt = PerJoint.Of(_ => Clock.Never);
    private readonly bool[] brakeToldOpen = new bool[4];
    private long now;

    /// <summary>Until a brake first opens, the arm stands as it was parked.</summary>
    private bool parked = true;

    public Plant(ScenarioFile scenario, RunSetup run)
    {
        (this.scenario, this.run) = (scenario, run);
        integrator = new Integrator(run.Plant.Apply(scenario.Segments), run.Plant, run.Disturbances);
        jumps = [.. run.Disturbances.SelectMany(disturbance => disturbance.Jumps).Order()];
        run.Start.CopyTo(integrator.Position, 0);
        scenario.Brakes.Torque.CopyTo(integrator.Brake, 0);
        Extremes = new Extremes(run.Start);
    }

    /// <summary>The instant that the scenario's times count from.</summary>
    public long Origin { get; set; } = Clock.Never;

    public double[] Position => integrator.Position;

    public double[] Velocity => integrator.Velocity;

    /// <summary>The torque commands that are in effect.</summary>
    public double[] Command => integrator.Command;

    public Extremes Extremes { get; }

    /// <summary>The largest torque that each joint was ever told.</summary>
    public double[] LargestCommand { get; } = new double[4];

    /// <summary>Whether the motion grew beyond all reason, so that the plant was frozen.</summary>
    public bool Diverged { get; private set; }

    /// <summary>Calls come in the order of their times.</summary>
    public void SetTorque(int joint, double torque, long time)
    {
        LargestCommand[joint] = Math.Max(LargestCommand[joint], Math.Abs(torque));
        torques.Enqueue((time, joint, torque));
    }

    /// <summary>Tells a brake to open or close, which takes it some time.</summary>
    public void SetBrake(int joint, bool open, long time)
    {
        if (open != brakeToldOpen[joint])
        {
            AdvanceTo(time);
            brakeToldOpen[joint] = open;
            brakeChangesAt[joint] =
                time + Clock.Nanoseconds(open ? scenario.Brakes.OpenTime : scenario.Brakes.CloseTime);
        }
    }

    public void Disturbance(Span<double> torque) => integrator.Disturbance(Clock.Seconds(now - Origin), torque);

    /// <summary>What a joint's sensor reads. The noise depends only on the seed, the joint and the sample.</summary>
    public (double Position, double Velocity) Measure(int joint, long time)
    {
        AdvanceTo(time);
        Uncertainty errors = run.Plant;
        (double q, double v) = (Position[joint], Velocity[joint]);
        if (errors.PositionNoise[joint] + errors.VelocityNoise[joint] > 0)
        {
            long sample = (long)Math.Floor(Clock.Seconds(time - Origin) / scenario.Period + 0.25);
            (double first, double second) = Gaussians(((ulong)run.Seed << 32) + (ulong)(4 * sample + joint));
            (q, v) = (q + errors.PositionNoise[joint] * first, v + errors.VelocityNoise[joint] * second);
        }

        double step = errors.EncoderResolution[joint];
        return (step > 0 ? step * Math.Round(q / step) : q, v);
    }

    public void AdvanceTo(long time)
    {
        while (now < time)
        {
            long next = Math.Min(time, ApplyDueChanges());
            if (!parked && !Diverged)
            {
                Integrate(next);
            }

            now = next;
        }
    }

    /// <summary>Box-Muller on a hash of the key.</summary>
    private static (double, double) Gaussians(ulong key)
    {
        key = Scramble.Of(key);
        double radius = Math.Sqrt(-2 * Math.Log(((key >> 32) + 0.5) / 4294967296.0));
        (double sin, double cos) = double.SinCosPi((uint)key / 2147483648.0);
        return (radius * sin, radius * cos);
    }

    /// <summary>Returns when the next change is due.</summary>
    private long ApplyDueChanges()
    {
        while (torques.TryPeek(out (long Time, int Joint, double Torque) due) && due.Time <= now)
        {
            Command[due.Joint] = torques.Dequeue().Torque;
            integrator.Torque[due.Joint] = parked ? due.Torque : integrator.Torque[due.Joint];
        }

        long next = torques.Count > 0 ? torques.Peek().Time : Clock.Never;
        for (int i = 0; i < 4; i++)
        {
            if (brakeChangesAt[i] <= now)
            {
                brakeChangesAt[i] = Clock.Never;
                integrator.Brake[i] = brakeToldOpen[i] ? 0 : scenario.Brakes.Torque[i];
                parked &= !brakeToldOpen[i];
            }

            next = Math.Min(next, brakeChangesAt[i]);
        }

        foreach (double jump in jumps)
        {
            if (!parked && Origin + Clock.Nanoseconds(jump) > now)
            {
                return Math.Min(next, Origin + Clock.Nanoseconds(jump));
            }
        }

        return next;
    }

    private void Integrate(long until)
    {
        Span<double> q = stackalloc double[4],
            v = stackalloc double[4];
        double end = Clock.Seconds(until - Origin);
        for (double left = Clock.Seconds(until - now); left > 1e-11 && !Diverged; )
        {
            Position.CopyTo(q);
            Velocity.CopyTo(v);
            double step = integrator.Step(
                end - left,
                left / Math.Ceiling(left / LongestStep - 1e-6 * Math.Min(left / LongestStep, 1))
            );
            left -= step;
            if (
                !(
                    Math.Abs(Velocity[0]) + Math.Abs(Velocity[1]) + Math.Abs(Velocity[2]) + Math.Abs(Velocity[3])
                    < Runaway
                )
            )
            {
                q.CopyTo(Position);
                v.CopyTo(Velocity);
                Diverged = true;
            }

            for (int i = 0; i < 4; i++)
            {
                Extremes.Add(i, step, q[i], v[i], Position[i], Velocity[i]);
            }
        }
    }
}
