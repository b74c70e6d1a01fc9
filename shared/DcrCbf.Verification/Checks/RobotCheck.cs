using DcrCbf.Dynamics;
using DcrCbf.IO;
using DcrCbf.Scenarios;
using DcrCbf.Simulation;

namespace DcrCbf.Verification.Checks;

/// <summary>
/// Whether the scenario describes a believable machine. All else is worked out from that description.
/// </summary>
public sealed class RobotCheck(Scenario scenario)
{
    private readonly ScenarioFile file = scenario.File;

    public IEnumerable<Finding> Findings() =>
        [
            .. Warn("robot file", "Nothing in it looks like a placeholder.", file.Warnings),
            .. Warn("limits", "There are position limits to guard.", [NothingGuarded()]),
            .. Warn("rotors", "No joint has gears without a rotor.", [MissingRotors()]),
            .. Warn("motor speed", "Every motor can reach its joint's speed limit.", PerJoint.Of(SlowMotor)),
        ];

    private static IEnumerable<Finding> Warn(string name, string fine, IEnumerable<string?> problems) =>
        Finding.Of(name, Basis.Proven, fine, problems, Outcome.Warn);

    private string? NothingGuarded() =>
        !PerJoint.Indices.Any(file.HasMargin)
            ? "No joint has a position limit, so nothing is guarded but the speeds. Set robot.lower and robot.upper."
            : null;

    private string? MissingRotors()
    {
        IEnumerable<int> bare = PerJoint.Indices.Where(i =>
            !file.Commands.IsValve && Math.Abs(file.Drives.GearRatio[i]) > 1 && file.Motors.Rotor[i] == 0
        );
        string names = string.Join(", ", bare.Select(file.QuotedName));
        if (names.Length == 0)
        {
            return null;
        }

        return $"There is a gear ratio but no rotor for {names}. A joint feels its rotor times the ratio squared, which "
            + "is often more than its link. Set drives.rotor_inertia from the motor's data sheet, or by 'dcrcbf identify'.";
    }

    private string? SlowMotor(int i)
    {
        double noLoadSpeed = file.Motors.NoLoadSpeed[i];
        if (noLoadSpeed > file.Limits.Velocity[i])
        {
            return null;
        }

        return $"The motor of {file.QuotedName(i)} has no torque left at a joint speed of {noLoadSpeed.Show()}, which is "
            + "below its speed limit. Give drives.no_load_speed in rad/s at the motor shaft, or lower robot.velocity.";
    }
}
