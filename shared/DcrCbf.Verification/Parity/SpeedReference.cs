using DcrCbf.Control;
using DcrCbf.Dynamics;

namespace DcrCbf.Verification.Parity;

/// <summary>The law for speed commands, as docs/speeds.md states it.</summary>
internal sealed class SpeedReference : ReferenceController
{
    /// <summary>The time constant of the measured speed, in s.</summary>
    private const double Smoothing = 0.05;

    private readonly Vec limit;
    private readonly Vec lag;
    private Vec lowerBoundary;
    private Vec upperBoundary;
    private Vec estimate;
    private Vec lastPosition;
    private Vec disturbance = Zero();
    private Vec nominal = Zero();
    private Vec measuredSpeed = Zero();
    private Vec unseen = Zero();
    private Vec command = Zero();
    private double ringing;

    /// <summary>The most true speed that the commands so far can have left in each direction.</summary>
    private Vec upward = Zero();

    private Vec downward = Zero();

    public SpeedReference(IReadOnlyList<Segment> segments, FilterSettings settings, Vec start)
        : base(segments, settings)
    {
        limit = Each(joint => joint.SpeedLimit);
        lag = Each(joint => (double)joint.SpeedLag + settings.Latency);
        lowerBoundary = Lowest().PointwiseMinimum(start);
        upperBoundary = Highest().PointwiseMaximum(start);
        estimate = start;
        lastPosition = start;
        Walls = ReferenceWalls.Of(segments, settings, start);
    }

    /// <summary>How far a joint's stopping place can move in one step.</summary>
    private Vec MostGrowth => field ??= 4 * Period * Each(joint => joint.SpeedFactor).PointwiseMultiply(limit);

    public override Vec Step(StepInput input)
    {
        input = AlongWalls(input);
        Observe(input.Position);
        Vec rest = estimate + lag.PointwiseMultiply(nominal);
        (Vec lower, Vec upper) = Bounds(input, rest);
        Vec wanted = Clamp(Desired(input, rest), lower, upper);
        command = Tap(Stage.Torque, Clamp(Spread(wanted), lower, upper));

        Vec driven = Each(joint => joint.SpeedFactor).PointwiseMultiply(command);
        upward = Coasting(upward, driven + disturbance.PointwiseMaximum(0));
        downward = Coasting(downward, -driven - disturbance.PointwiseMinimum(0));
        nominal += Period * (command - nominal).PointwiseDivide(lag + Period);
        estimate = Tap(Stage.NextPosition, estimate + Period * (nominal + disturbance));
        measuredSpeed = Tap(Stage.NextVelocity, measuredSpeed);
        return command;
    }

    private static Vec Clamp(Vec value, Vec lower, Vec upper) => value.PointwiseMinimum(upper).PointwiseMaximum(lower);

    private static Vec Joints(Func<int, double> value) => Vec.Build.Dense(PerJoint.Count, value);

    /// <summary>A speed that follows the driven one: down by the planned braking, and up by the most growth.</summary>
    private Vec Coasting(Vec speed, Vec driven)
    {
        Vec farthest = StoppingDistance(speed) + MostGrowth;
        Vec fastest = Joints(i =>
            GuardedBarriers.Curve(farthest[i], Settings.Joints[i].Lambda1, Settings.Joints[i].Braking).Speed
        );
        return Clamp(driven, (speed - Period * Each(joint => joint.Braking)).PointwiseMaximum(0), fastest);
    }

    private void Observe(Vec position)
    {
        Vec pole = Each(joint => joint.ObserverPole);
        Vec give = Each(joint => joint.Give);
        Vec surprise = Clamp(position - estimate, -give, give);
        estimate = position - pole.PointwisePower(2).PointwiseMultiply(surprise);
        disturbance = Tap(
            Stage.Estimate,
            disturbance + (1 - pole).PointwisePower(2).PointwiseMultiply(surprise) / Period
        );

        Vec travel = position - lastPosition;
        lastPosition = position;
        measuredSpeed += (travel - Period * measuredSpeed) / (Smoothing + Period);
        unseen = Joints(i => travel[i] == 0 ? unseen[i] + Period * Settings.Joints[i].SpeedFactor * nominal[i] : 0);
    }

    private (Vec Lower, Vec Upper) Bounds(StepInput input, Vec rest)
    {
        Vec creep = Period * Each(joint => joint.ReturnSpeed);
        lowerBoundary = (lowerBoundary + creep).PointwiseMaximum(rest).PointwiseMinimum(Lowest());
        upperBoundary = (upperBoundary - creep).PointwiseMinimum(rest).PointwiseMaximum(Highest());
        Vec highest = rest + unseen.PointwiseMaximum(0);
        Vec lowest = rest + unseen.PointwiseMinimum(0);
        Vec lowestStop = (lowest - StoppingDistance(downward)).PointwiseMinimum(input.Position);
        Vec highestStop = (highest + StoppingDistance(upward)).PointwiseMaximum(input.Position);
        var sweeps = new Sweeps(estimate, lowestStop, highestStop)
        {
            MostGrowth = MostGrowth,
            LowerLead = StoppingDistance(downward) - StoppingDistance(Clamp(-measuredSpeed, Zero(), downward)),
            UpperLead = StoppingDistance(upward) - StoppingDistance(Clamp(measuredSpeed, Zero(), upward)),
        };
        (Vec floor, Vec ceiling) = WithinWalls(input, sweeps, lowerBoundary, upperBoundary);
        Vec above = ceiling - highest;
        Vec below = lowest - floor;
        Vec upper = Joints(i => MostToward(Settings.Joints[i], above[i], disturbance[i]));
        Vec lower = Joints(i => -MostToward(Settings.Joints[i], below[i], -disturbance[i]));
        return (
            Tap(Stage.LowerBound, lower.PointwiseMinimum(upper.PointwiseMaximum(0))),
            Tap(Stage.UpperBound, upper.PointwiseMaximum(lower.PointwiseMinimum(0)))
        );
    }

    private double MostToward(JointSettings joint, double distance, double drift)
    {
        double allowed = GuardedBarriers.Curve(distance, joint.Lambda1, joint.Braking).Speed;
        double reserve = Settings.Method switch
        {
            BarrierMethod.Dcr => Math.Max(drift, 0),
            BarrierMethod.Robust => joint.DisturbanceBound,
            _ => 0,
        };
        double most = Math.Max((allowed - reserve) / joint.SpeedFactor, Math.Min(allowed, 0) - joint.ReturnSpeed);
        bool far = allowed >= 2.0 * joint.SpeedFactor * joint.SpeedLimit;
        return far ? joint.SpeedLimit : Math.Clamp(most, -joint.SpeedLimit, joint.SpeedLimit);
    }

    private Vec Desired(StepInput input, Vec rest)
    {
        Vec gap = input.Target + lag.PointwiseMultiply(input.TargetVelocity) - rest;
        return input.TargetVelocity
            + Joints(i => input.Target[i] == input.Position[i] ? 0 : Closing(Settings.Joints[i], gap[i]));

        static double Closing(JointSettings joint, double gap) =>
            Math.Sign(gap) * GuardedBarriers.Curve(Math.Abs(gap), joint.Lambda1, joint.Braking).Speed;
    }

    /// <summary>As much of the step to the wanted speeds as the ringing leaves room for.</summary>
    private Vec Spread(Vec wanted)
    {
        double slow = Each(joint => joint.SpeedStep).PointwiseDivide(limit).Minimum();
        double ramp = Period * Each(joint => joint.AccelerationLimit).PointwiseDivide(limit).Minimum();
        ringing /= 1 + 2 * ramp;
        double room = 2 * slow - ringing;
        double allowed =
            Math.Max(Share(wanted), Share(command)) <= 1.001 * slow
                ? double.PositiveInfinity
                : new[] { room - Share(wanted), (room - Share(command)) / 2, ramp }.Max();
        double step = Math.Min(Share(wanted - command), allowed);
        ringing += step;
        return Clamp(wanted, command - step * limit, command + step * limit);

        double Share(Vec speed) => speed.PointwiseDivide(limit).InfinityNorm();
    }
}
