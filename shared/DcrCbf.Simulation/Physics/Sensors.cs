using DcrCbf.Dynamics;
using DcrCbf.Scenarios;

namespace DcrCbf.Simulation.Physics;

/// <summary>The noise and rounding of the joints' sensors. The noise depends only on seed, joint and sample.</summary>
internal sealed class Sensors(Uncertainty errors, int seed, double period)
{
    private const double TwoTo32 = 4294967296.0;

    /// <param name="time">In s from the start of the run.</param>
    public (double Position, double Velocity) Read(int joint, double time, double position, double velocity)
    {
        if (errors.PositionNoise[joint] + errors.VelocityNoise[joint] > 0)
        {
            long sample = (long)Math.Floor(time / period + 0.25);
            ulong key = ((ulong)seed << 32) + (ulong)(PerJoint.Count * sample + joint);
            (double first, double second) = Gaussians(key);
            position += errors.PositionNoise[joint] * first;
            velocity += errors.VelocityNoise[joint] * second;
        }

        double step = errors.EncoderResolution[joint];
        return (step > 0 ? step * Math.Round(position / step) : position, velocity);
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
}
