using DcrCbf.Control;
using DcrCbf.Dynamics;

namespace DcrCbf.Verification.Parity;

/// <summary>The guarded profile, as docs/method.md states it.</summary>
public sealed class GuardedReference : ReferenceController
{
    private readonly double latency;

    /// <summary>The accelerations expected of the torques sent so far, the latest first.</summary>
    private readonly List<Vec> sent;

    private readonly Vec startUncertainty;

    private Vec estimate = Vec.Build.Dense(4),
        expectedVelocity = Vec.Build.Dense(4),
        coupling = Vec.Build.Dense(4);
    private Vec lowerBoundary,
        upperBoundary;
    private int step;

    public GuardedReference(IReadOnlyList<Segment> segments, FilterSettings settings, Vec start)
        : base(segments, settings)
    {
        latency = (double)(decimal)settings.Latency;
        sent = [.. Enumerable.Range(0, (int)(latency / Period) + 2).Select(_ => Vec.Build.Dense(4))];
        startUncertainty =
            Dynamics(start, 0 * start).Mass.Inverse().PointwiseAbs() * Each(joint => joint.StartDisturbance);
        (lowerBoundary, upperBoundary) = (Lowest().PointwiseMinimum(start), Highest().PointwiseMaximum(start));
    }

    public override Vec Step(StepInput input)
    {
        Vec pole = Each(joint => joint.ObserverPole),
            innovation = input.Velocity - expectedVelocity;
        Vec surprise = (1 - pole).PointwisePower(2).PointwiseMultiply(innovation) / Period;
        sent.ForEach(acceleration => acceleration.Add(surprise, acceleration));
        (Vec q, Vec v) = Coast(input.Position, input.Velocity, Period - latency, latency);

        Vec midway = q + Period / 2 * v;
        (Mat mass, Vec bias) = TappedDynamics(midway, v);
        Mat inverse = mass.Inverse();
        estimate = Tap(Stage.Estimate, estimate + mass * surprise);
        Vec offset = bias - estimate;

        (Vec lower, Vec upper) = Bounds(q, v);
        coupling = Dynamics(midway, v).Bias - Dynamics(midway, 0 * v).Bias;
        Vec unheeded = Settings.Method == BarrierMethod.Dcr ? Vec.Build.Dense(4) : inverse * (bias - offset);
        lower = Tap(Stage.LowerBound, lower + unheeded + Reserve(inverse));
        upper = Tap(Stage.UpperBound, upper + unheeded - Reserve(inverse));

        var program = ExhaustiveQp.Of(Identity, lower, upper, mass, -TorqueLimit - offset, TorqueLimit - offset);
        Vec desired = input.DesiredTorque is { } wish ? inverse * (wish - offset) : Tracking(input, q, v),
            limit = Each(joint => joint.AccelerationLimit);
        (Vec solution, bool feasible) = program.Solve(desired.PointwiseMinimum(limit).PointwiseMaximum(-limit));
        Solved = (program, feasible, u => inverse * (u - offset));
        Vec torque = Tap(Stage.Torque, mass * solution + offset);

        sent.Insert(0, inverse * (torque - offset));
        sent.RemoveAt(sent.Count - 1);
        expectedVelocity = Tap(
            Stage.NextVelocity,
            Coast(q, input.Velocity - pole.PointwisePower(2).PointwiseMultiply(innovation), -latency, Period).Velocity
        );
        step++;
        return torque;
    }

    /// <summary>The speed allowed at a distance from a boundary, and its slope: λ·h, then the root of braking at a constant rate.</summary>
    private static (double Speed, double Slope) Curve(double distance, double gain, double braking)
    {
        double root = Math.Sqrt(2 * braking * distance - Math.Pow(braking / gain, 2));
        return distance * gain * gain <= braking ? (gain * distance, gain) : (root, braking / root);
    }

    /// <summary>Integrates the accelerations sent, for a duration from now. The latest of them has been acting for this long.</summary>
    private (Vec Position, Vec Velocity) Coast(Vec q, Vec v, double latestAge, double duration)
    {
        for (int age = sent.Count - 1; age >= 0; age--)
        {
            double from = -latestAge - age * Period,
                time = Math.Max(0, Math.Min(from + Period, duration) - Math.Max(from, 0));
            (q, v) = (q + time * v + time * time / 2 * sent[age], v + time * sent[age]);
        }

        return (q, v);
    }

    private Vec Tracking(StepInput input, Vec q, Vec v) => Vec.Build.Dense(4, i =>
        {
            JointSettings joint = Settings.Joints[i];
            double error = input.Target[i] + latency * input.TargetVelocity[i] - q[i];
            double wanted =
                input.TargetVelocity[i]
                + latency * input.TargetAcceleration[i]
                + Math.Sign(error) * Curve(Math.Abs(error), (double)joint.Kp / joint.Kd, joint.Braking).Speed;
            return input.TargetAcceleration[i] + joint.Kd * (wanted - v[i]);
        });

    private (Vec Lower, Vec Upper) Bounds(Vec q, Vec v)
    {
        Vec creep = Period * Each(joint => joint.ReturnSpeed);
        lowerBoundary = (lowerBoundary + creep).PointwiseMaximum(q).PointwiseMinimum(Lowest());
        upperBoundary = (upperBoundary - creep).PointwiseMinimum(q).PointwiseMaximum(Highest());

        double caution = Math.Pow(
            (1 + Each(joint => joint.ObserverPole).Maximum()) / 2,
            Math.Max(0, step - Math.Ceiling(latency / Period - 1e-3))
        );
        caution = caution < 0.01 ? 0 : caution;
        double load = PerJoint.Indices.Max(i =>
            Settings.Joints[i].CouplingBudget > 0 ? Math.Abs(coupling[i]) / Settings.Joints[i].CouplingBudget : 0
        );
        (double Lower, double Upper)[] bounds = PerJoint.Of(i =>
        {
            JointSettings joint = Settings.Joints[i];
            double speed = joint.SpeedLimit * (1 - caution / 2);
            if (load > 0.25)
            {
                double growth =
                    Math.Min(4 * joint.Braking, joint.Lambda2 * joint.SpeedLimit / 8)
                    * (1 - load)
                    * (load > 1 ? 2 : 1 / load);
                speed = Math.Min(
                    speed,
                    Math.Max(
                        0.1 * joint.SpeedLimit,
                        Math.Abs(v[i])
                            + Math.Max(growth, -Math.Max(joint.Braking, joint.AccelerationLimit / 2)) / joint.Lambda2
                    )
                );
            }

            double Toward(double distance, double approach)
            {
                (double allowed, double slope) = Curve(distance, joint.Lambda1, joint.Braking);
                bool inReach =
                    caution * startUncertainty[i] > 0 || allowed < joint.SpeedLimit + joint.Braking / joint.Lambda2;
                double bound =
                    inReach && !joint.Continuous
                        ? joint.Lambda2 * (allowed - approach) - slope * approach
                        : double.PositiveInfinity;
                return Math.Min(
                    bound,
                    Math.Max(
                        bound - caution * startUncertainty[i],
                        Math.Max(-joint.Braking, -joint.Lambda2 * (speed + approach))
                    )
                );
            }

            (double floor, double ceiling) = (
                -Toward(q[i] - lowerBoundary[i], -v[i]),
                Toward(upperBoundary[i] - q[i], v[i])
            );
            (floor, ceiling) = floor > ceiling ? ((floor + ceiling) / 2, (floor + ceiling) / 2) : (floor, ceiling);
            return (
                Math.Clamp(-joint.Lambda2 * (speed + v[i]), floor, ceiling),
                Math.Clamp(joint.Lambda2 * (speed - v[i]), floor, ceiling)
            );
        });
        return (Vec.Build.Dense(4, i => bounds[i].Lower), Vec.Build.Dense(4, i => bounds[i].Upper));
    }
}
