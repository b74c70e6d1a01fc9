using DcrCbf.Dynamics;
using DcrCbf.IO;
using DcrCbf.Node.Settings;
using DcrCbf.Scenarios.Toml;

namespace DcrCbf.Scenarios.Options;

/// <summary>The keys of the [drives] table that say how ODrives are set up.</summary>
public sealed class ODriveOptions(Section section, double period)
{
    /// <summary>An axis trips at this many times its <see cref="VelLimit"/>.</summary>
    public const double VelLimitTolerance = 1.2;

    public static readonly IReadOnlyList<string> Keys = ["firmware", "vel_limit", "torque_limit"];

    private static readonly Bounds Limit = Bounds.Positive with { OrInfinite = true };

    public ODriveFirmware Firmware { get; } = ReadFirmware(section);

    /// <summary>At the motor, in turns a second. Infinite where the scenario does not state it.</summary>
    public double[] VelLimit { get; } = ReadLimit(section, "vel_limit");

    /// <summary>At the motor, in N·m. Infinite where the scenario does not state it.</summary>
    public double[] TorqueLimit { get; } = ReadLimit(section, "torque_limit");

    /// <summary>Between two cyclic estimates: at most half a period, so that every cycle has a new one.</summary>
    public int EstimateMilliseconds { get; } = (int)(500 * period + 1e-6);

    private static double[] ReadLimit(Section section, string key) =>
        section.Joints(key, Limit) ?? PerJoint.All(double.PositiveInfinity);

    private static ODriveFirmware ReadFirmware(Section section)
    {
        string version = section.Text("firmware") ?? "0.5.6";
        return version.Trim().Split('.') switch
        {
            ["0", "5", "6"] => ODriveFirmware.V05,
            ["0", "6"] or ["0", "6", _] => ODriveFirmware.V06,
            _ => throw section.Error(
                "firmware",
                $"cannot be '{UserText.Shorten(version)}'. It should be \"0.5.6\", or \"0.6\" for any 0.6.x."
            ),
        };
    }
}
