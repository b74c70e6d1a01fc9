using DcrCbf.Dynamics;

namespace DcrCbf.Scenarios.Signals;

/// <summary>Bounds on a disturbance torque.</summary>
/// <param name="Amplitude">The part that varies no faster than a sine of this <paramref name="Rate"/>.</param>
/// <param name="Rate">In rad/s.</param>
/// <param name="Step">The part that may jump.</param>
public sealed record DisturbanceBound(double[] Amplitude, double Rate, double[] Step)
{
    public static readonly DisturbanceBound None = Smooth(PerJoint.Zeros(), 0);

    public static DisturbanceBound Smooth(double[] amplitude, double rate) => new(amplitude, rate, PerJoint.Zeros());

    public static DisturbanceBound Jumping(double[] step) => new(PerJoint.Zeros(), 0, step);

    public double Total(int joint) => Amplitude[joint] + Step[joint];

    public DisturbanceBound Plus(DisturbanceBound other) =>
        new(
            PerJoint.Of(i => Amplitude[i] + other.Amplitude[i]),
            Math.Max(Rate, other.Rate),
            PerJoint.Of(i => Step[i] + other.Step[i])
        );
}
