using DcrCbf.Control;
using DcrCbf.Dynamics;

namespace DcrCbf.Verification.Parity;

/// <summary>The guarded profile, as docs/method.md states it.</summary>
internal sealed class GuardedReference : ReferenceController
{
    private readonly double latency;
    private readonly Vec pole;

    /// <summary>The accelerations expected of the torques sent so far, the latest first.</summary>
    private readonly List<Vec> sent;

    private readonly GuardedBarriers barriers;
    private Vec estimate = Zero();
    private Vec expectedVelocity = Zero();

    /// <summary>What the lagging velocity reading falls short by.</summary>
    private Vec shortfall = Zero();

    /// <summary>C·v at the step before.</summary>
    private Vec coupling = Zero();

    private int step;

    public GuardedReference(IReadOnlyList<Segment> segments, FilterSettings settings, Vec start)
        : base(segments, settings)
    {
        latency = (double)(decimal)settings.Latency;
        pole = Each(joint => joint.ObserverPole);
        sent = [.. Enumerable.Range(0, (int)(latency / Period) + 2).Select(_ => Zero())];

        Vec startUncertainty =
            Dynamics(start, 0 * start).Mass.Inverse().PointwiseAbs() * Each(joint => joint.StartDisturbance);
        barriers = new GuardedBarriers(settings.Joints, Lowest(), Highest(), start, startUncertainty);
        Walls = ReferenceWalls.Of(segments, settings, start);
    }

    public override Vec Step(StepInput input)
    {
        // Observe, and predict the state at which this step's torque starts to act.
        Vec innovation = input.Velocity - expectedVelocity;
        Vec surprise = (1 - pole).PointwisePower(2).PointwiseMultiply(innovation) / Period;
        sent.ForEach(acceleration => acceleration.Add(surprise, acceleration));
        Vec unlagged = input.Velocity + shortfall;
        Vec corrected = unlagged - pole.PointwisePower(2).PointwiseMultiply(innovation);
        Vec present = Settings.UseObservedVelocity ? corrected : unlagged;
        (Vec q, Vec v) = Coast(input.Position, present, Period - latency, latency);

        // The model is that of the middle of the period in which it acts: u = M·a + offset.
        Vec midway = q + Period / 2 * v;
        (Mat mass, Vec bias) = TappedDynamics(midway, v);
        Mat inverse = mass.Inverse();
        estimate = Tap(Stage.Estimate, estimate + mass * surprise);
        Vec offset = bias - estimate;

        // Bound the acceleration. The other methods' barriers do not heed the estimate.
        input = AlongWalls(input);
        (Vec lowest, Vec highest) = barriers.Tighten(q, Period * Each(joint => joint.ReturnSpeed));
        Vec stop = q + StoppingDistance(v);
        var sweeps = new Sweeps(input.Position, q.PointwiseMinimum(stop), q.PointwiseMaximum(stop));
        (Vec, Vec) boundary = WithinWalls(input, sweeps, lowest, highest);
        (Vec lower, Vec upper) = barriers.Bounds(boundary, q, v, Caution(), coupling);
        coupling = Dynamics(midway, v).Bias - Dynamics(midway, 0 * v).Bias;
        Vec unheeded = Settings.Method == BarrierMethod.Dcr ? Zero() : inverse * (bias - offset);
        lower = Tap(Stage.LowerBound, lower + unheeded + Reserve(inverse));
        upper = Tap(Stage.UpperBound, upper + unheeded - Reserve(inverse));

        // Find the allowed acceleration that is nearest to the desired one.
        Vec desired = input.DesiredTorque is { } wish ? inverse * (wish - offset) : Tracking(input, q, v);
        Vec limit = Each(joint => joint.AccelerationLimit);
        var program = ExhaustiveQp.Of(Identity, lower, upper, mass, -MostTorque(-v) - offset, MostTorque(v) - offset);
        (Vec solution, bool feasible) = program.Solve(desired.PointwiseMinimum(limit).PointwiseMaximum(-limit));
        Solved = (program, feasible, u => inverse * (u - offset));
        Vec torque = Tap(Stage.Torque, mass * solution + offset);

        Expect(q, corrected, inverse * (torque - offset));
        return torque;
    }

    /// <summary>Takes the acceleration that was sent, and works out what the next measurement should be.</summary>
    private void Expect(Vec position, Vec velocity, Vec acceleration)
    {
        sent.Insert(0, acceleration);
        sent.RemoveAt(sent.Count - 1);
        Vec next = Coast(position, velocity, -latency, Period).Velocity;
        Vec kept = Each(joint => joint.VelocityLag / (joint.VelocityLag + Period));
        shortfall = kept.PointwiseMultiply(shortfall + next - velocity);
        expectedVelocity = Tap(Stage.NextVelocity, next - shortfall);
        step++;
    }

    /// <summary>What the motors can give in the direction in which these velocities count.</summary>
    private Vec MostTorque(Vec velocity)
    {
        Vec noLoadSpeed = Each(joint => joint.NoLoadSpeed > 0 ? joint.NoLoadSpeed : double.PositiveInfinity);
        Vec share = (1 - velocity.PointwiseDivide(noLoadSpeed)).PointwiseMaximum(0).PointwiseMinimum(1);
        return TorqueLimit.PointwiseMultiply(share);
    }

    /// <summary>Falls from 1 to 0 as the observer converges, once the first torque has taken effect.</summary>
    private double Caution()
    {
        double observedSteps = Math.Max(0, step - Math.Ceiling(latency / Period - 1e-3));
        double caution = Math.Pow((1 + pole.Maximum()) / 2, observedSteps);
        return caution < 0.01 ? 0 : caution;
    }

    /// <summary>Integrates the accelerations sent, for a duration from now.</summary>
    /// <param name="latestAge">For how long the latest of them has been acting.</param>
    private (Vec Position, Vec Velocity) Coast(Vec q, Vec v, double latestAge, double duration)
    {
        for (int age = sent.Count - 1; age >= 0; age--)
        {
            double from = -latestAge - age * Period;
            double time = Math.Max(0, Math.Min(from + Period, duration) - Math.Max(from, 0));
            q = q + time * v + time * time / 2 * sent[age];
            v += time * sent[age];
        }

        return (q, v);
    }

    private Vec Tracking(StepInput input, Vec q, Vec v)
    {
        return Vec.Build.Dense(PerJoint.Count, Acceleration);

        double Acceleration(int i)
        {
            JointSettings joint = Settings.Joints[i];
            double error = input.Target[i] + latency * input.TargetVelocity[i] - q[i];
            double closing = GuardedBarriers.Curve(Math.Abs(error), (double)joint.Kp / joint.Kd, joint.Braking).Speed;
            double wanted =
                input.TargetVelocity[i] + latency * input.TargetAcceleration[i] + Math.Sign(error) * closing;
            return input.TargetAcceleration[i] + joint.Kd * (wanted - v[i]);
        }
    }
}
