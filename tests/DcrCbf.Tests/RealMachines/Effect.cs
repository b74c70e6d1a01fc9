using DcrCbf.Dynamics;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Toml;

namespace DcrCbf.Tests.RealMachines;

/// <summary>Something that real machines have.</summary>
/// <param name="Stated">What the scenario's envelope says of it.</param>
/// <param name="Change">Puts it into a drawn machine, at its full size. The number is that of the run.</param>
internal sealed record Effect(
    string Name,
    Func<RealArm, string> Stated,
    Func<RealArm, Uncertainty, int, Uncertainty> Change
)
{
    private const double TwelveDegrees = 0.2095;

    public static readonly Effect[] All =
    [
        new("unstated velocity lag", _ => "", (_, plant, _) => plant with { VelocityLag = PerJoint.All(0.01) }),
        new("unstated torque lag", _ => "", (_, plant, _) => plant with { ActuatorLag = 0.01 }),
        new(
            "differenced positions",
            _ => "",
            (_, plant, _) =>
                plant with
                {
                    DifferencedVelocity = true,
                    EncoderResolution = PerJoint.All(Math.Tau / 65536),
                }
        ),
        new(
            "wrong rotors",
            _ => "",
            (_, plant, run) => plant with { RotorError = PerJoint.All(run % 2 == 0 ? 0.15 : -0.15) }
        ),
        new(
            "stated velocity lag",
            _ => "velocity_lag = 0.02",
            (_, plant, _) => plant with { VelocityLag = PerJoint.All(0.02) }
        ),
        new(
            "stated tilt",
            _ => $"tilt = {TomlWriter.Literal(TwelveDegrees)}",
            (_, plant, _) => plant with { Tilt = TwelveDegrees }
        ),
        new(
            "stated stiction and load",
            arm =>
                $"payload = {arm.Load}\npayload_step = {arm.Load}\nstiction = {TomlWriter.Literal(Friction(arm, 0.05))}\ncoulomb = {TomlWriter.Literal(Friction(arm, 0.03))}",
            (arm, plant, _) =>
                plant with
                {
                    Payload = arm.Load,
                    PayloadStep = arm.Load,
                    Stiction = Friction(arm, 0.05),
                    Coulomb = Friction(arm, 0.03),
                }
        ),
    ];

    private static double[] Friction(RealArm arm, double share) => PerJoint.Of(i => share * arm.Effort[i]);
}
