using DcrCbf.Dynamics;
using DcrCbf.Scenarios;

namespace DcrCbf.Physics;

/// <summary>
/// The lag, noise and rounding of the joints' sensors. The noise depends only on seed, joint and sample.
/// </summary>
internal sealed class Sensors(Uncertainty errors, int seed, double period)
{
    private const double TwoTo32 = 4294967296.0;

    private readonly double[] laggedVelocity = PerJoint.Zeros();
    private readonly Reading?[] lastReadings = new Reading?[PerJoint.Count];

    /// <summary>Moves a velocity's filter on by one step, over which the velocity changed evenly.</summary>
    public void Follow(int joint, double step, double before, double after)
    {
        double lag = errors.VelocityLag[joint];
        if (lag == 0)
        {
            laggedVelocity[joint] = after;
            return;
        }

        double steadyShortfall = lag * (after - before) / step;
        double transient = laggedVelocity[joint] - (before - steadyShortfall);
        laggedVelocity[joint] = after - steadyShortfall + transient * Math.Exp(-step / lag);
    }

    /// <param name="time">In s from the start of the run.</param>
    public (double Position, double Velocity) Read(int joint, double time, double position)
    {
        (double positionNoise, double velocityNoise) = Noise(joint, time);
        double step = errors.EncoderResolution[joint];
        double read = step > 0 ? step * Math.Round((position + positionNoise) / step) : position + positionNoise;
        double velocity = errors.DifferencedVelocity ? Difference(joint, time, read) : laggedVelocity[joint];
        return (read, velocity + velocityNoise);
    }

    /// <summary>Box-Muller on a hash of the key.</summary>
    private static (double, double) Gaussians(ulong key)
    {
        ulong bits = Scramble.Of(key);
        double uniform = ((bits >> 32) + 0.5) / TwoTo32;
        double turns = (uint)bits / TwoTo32;
        double radius = Math.Sqrt(-2 * Math.Log(uniform));
        (double sin, double cos) = double.SinCosPi(2 * turns);
        return (radius * sin, radius * cos);
    }

    private (double Position, double Velocity) Noise(int joint, double time)
    {
        if (errors.PositionNoise[joint] + errors.VelocityNoise[joint] == 0)
        {
            return (0, 0);
        }

        long sample = (long)Math.Floor(time / period + 0.25);
        ulong key = ((ulong)seed << 32) + (ulong)(PerJoint.Count * sample + joint);
        (double first, double second) = Gaussians(key);
        return (errors.PositionNoise[joint] * first, errors.VelocityNoise[joint] * second);
    }

    /// <summary>Over the time since the last reading, and then through the lag.</summary>
    private double Difference(int joint, double time, double position)
    {
        Reading last = lastReadings[joint] ?? new Reading(time, position, 0);
        double elapsed = time - last.Time;
        if (elapsed < 0.5 * period && lastReadings[joint] is not null)
        {
            return last.Velocity;
        }

        double slope = elapsed > 0 ? (position - last.Position) / elapsed : 0;
        double kept = errors.VelocityLag[joint] / (errors.VelocityLag[joint] + period);
        double velocity = slope + kept * (last.Velocity - slope);
        lastReadings[joint] = new Reading(time, position, velocity);
        return velocity;
    }

    private readonly record struct Reading(double Time, double Position, double Velocity);
}
