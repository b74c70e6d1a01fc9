using DcrCbf.Control;
using DcrCbf.Dynamics;
using DcrCbf.Scenarios.Toml;

namespace DcrCbf.Scenarios.Options;

/// <summary>What the drives of the [drives] table take, and how a speed follows its command.</summary>
public sealed class CommandOptions
{
    public CommandOptions(Section drives, JointLimits limits)
    {
        Kind = drives.Choice<DriveCommand>("command") ?? DriveCommand.Torque;
        Lag = drives.Joints("speed_lag", new Bounds(0, 2)) ?? PerJoint.All(UsualLag);
        Valves = new ValveOptions(drives, limits);
        if (IsTorque && drives.Has("speed_lag"))
        {
            throw drives.Error("speed_lag", "has a meaning only for command = \"speed\" or \"valve\".");
        }

        if (!IsValve && ValveOptions.Keys.Split(' ').FirstOrDefault(drives.Has) is { } key)
        {
            throw drives.Error(key, "has a meaning only for command = \"valve\".");
        }
    }

    public DriveCommand Kind { get; }

    /// <summary>The time constant with which a spool, or a servo's setpoint, follows its command, in s.</summary>
    public double[] Lag { get; }

    public ValveOptions Valves { get; }

    public bool IsTorque => Kind == DriveCommand.Torque;

    public bool IsValve => Kind == DriveCommand.Valve;

    private double UsualLag =>
        Kind switch
        {
            DriveCommand.Valve => 0.1,
            DriveCommand.Speed => 0.005,
            _ => 0,
        };

    /// <summary>What a drive is told for one of the filter's commands: the same, but for a valve's spool.</summary>
    public double ForDrive(int joint, double position, double command) =>
        IsValve ? Valves.SpoolFor(joint, position, command) : command;
}
