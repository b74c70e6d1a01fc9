using DcrCbf.Dynamics;
using DcrCbf.IO;
using DcrCbf.Scenarios.Toml;

namespace DcrCbf.Scenarios.Options;

/// <summary>The motors of the [drives] table, as their joints feel them through the gears.</summary>
/// <param name="Rotor">In kg·m², or kg for a sliding joint; 0 where none is stated.</param>
/// <param name="NoLoadSpeed">The joint speed at which no driving torque is left; infinite where none is stated.</param>
public sealed record MotorOptions(double[] Rotor, double[] NoLoadSpeed)
{
    public static MotorOptions Read(Section drives, double[] gearRatio)
    {
        double[] rotor = drives.Joints("rotor_inertia", new Bounds(0, 1e9)) ?? PerJoint.Zeros();
        double[] noLoadSpeed = drives.Joints("no_load_speed", new Bounds(1e-3, 1e7, OrInfinite: true))
            ?? PerJoint.All(double.PositiveInfinity);
        if (noLoadSpeed.Min() < 0)
        {
            throw drives.Error("no_load_speed", $"has the value {noLoadSpeed.Min().Show()}, and should be positive.");
        }

        return new MotorOptions(
            Rotor: PerJoint.Of(i => rotor[i] * gearRatio[i] * gearRatio[i]),
            NoLoadSpeed: PerJoint.Of(i => noLoadSpeed[i] / Math.Abs(gearRatio[i]))
        );
    }
}
