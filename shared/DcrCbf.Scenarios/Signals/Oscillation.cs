using DcrCbf.Dynamics;
using DcrCbf.Scenarios.Toml;

namespace DcrCbf.Scenarios.Signals;

/// <summary>The amplitude, rate (rad/s) and phase of a sine or cosine for each joint.</summary>
public sealed record Oscillation(double[] Amplitude, double[] Rate, double[] Phase)
{
    public static readonly Oscillation None = new(PerJoint.Zeros(), PerJoint.Zeros(), PerJoint.Zeros());

    public static Oscillation Read(Section section) =>
        new(
            section.Joints("amplitude", Bounds.Any) ?? throw section.Missing("amplitude"),
            section.Joints("rate", Bounds.Rate) ?? PerJoint.All(1),
            section.Joints("phase", Bounds.Any) ?? PerJoint.Zeros()
        );

    public double Angle(int joint, double time) => Rate[joint] * time + Phase[joint];
}
