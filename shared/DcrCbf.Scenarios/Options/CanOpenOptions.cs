using DcrCbf.Dynamics;
using DcrCbf.IO;
using DcrCbf.Node.Settings;
using DcrCbf.Scenarios.CanOpen;
using DcrCbf.Scenarios.Toml;

namespace DcrCbf.Scenarios.Options;

/// <summary>The keys of [drives] that tell one make of CANopen drive from another.</summary>
public sealed class CanOpenOptions
{
    private const string EdsKey = "eds";
    private const string UnitKey = "velocity_unit";

    /// <summary>What a 32-bit velocity may count to at the speed limit, with room for an overspeed.</summary>
    private const int MostSteps = 1 << 29;

    private readonly string[]? paths;

    public CanOpenOptions(Section section, DriveOptions drives, JointLimits limits)
    {
        paths = section.JointFilePaths(EdsKey);
        string[]? units = section.JointTexts(UnitKey);
        if (drives.Protocol != DriveProtocol.CanOpen && (paths ?? units) is not null)
        {
            throw section.Error(paths is null ? UnitKey : EdsKey, "has a meaning only for protocol = \"canopen\".");
        }

        Devices = ReadDevices(drives.NodeId);
        VelocityUnits = PerJoint.Of(i => units is null ? UnitInFile(section, Devices[i]) : Parse(section, units[i]));
        VelocityScale = PerJoint.Of(i => VelocityUnits[i].InCountsPerSecond(drives.CountsPerTurn[i]));
        foreach (int i in PerJoint.Indices.Where(_ => drives.Protocol == DriveProtocol.CanOpen))
        {
            RefuseUnfitUnit(section, i, limits.Velocity[i] * Math.Abs(drives.CountsPerUnit(i)) / VelocityScale[i]);
        }
    }

    public DeviceDescription[] Devices { get; }

    /// <summary>Whether the drives are known from their files, and not assumed.</summary>
    public bool HasFiles => paths is not null;

    public VelocityUnit[] VelocityUnits { get; }

    /// <summary>Position counts per second in one step of each drive's velocity.</summary>
    public double[] VelocityScale { get; }

    /// <summary>The [drives] table for a scenario that is saved in another folder.</summary>
    public Table Relocate(Table drives, string folder) =>
        paths is null
            ? drives
            : new Table(drives)
            {
                [EdsKey] = TomlNode.List(paths.Select(path => new TomlNode(Section.PathFrom(folder, path)))),
            };

    private static VelocityUnit Parse(Section section, string text) =>
        VelocityUnit.Parse(text)
        ?? throw section.Error(
            UnitKey,
            $"cannot be '{UserText.Shorten(text)}'. Choose from {string.Join(", ", VelocityUnit.Names)}, "
                + "with a factor where one is needed, as in \"0.001 rpm\"."
        );

    private static VelocityUnit UnitInFile(Section section, DeviceDescription device)
    {
        int code = device.ValueOf(ObjectKey.VelocityUnit);
        if (code == 0)
        {
            return VelocityUnit.CountsPerSecond;
        }

        return VelocityUnit.FromCode(code)
            ?? throw section.Error(
                UnitKey,
                $"is needed, because '{device.Path}' gives object 0x60A9 the unit 0x{code:X8}, which is not known here."
            );
    }

    /// <param name="steps">Of the velocity, at the joint's speed limit.</param>
    private void RefuseUnfitUnit(Section section, int joint, double steps)
    {
        string subject = $"of \"{VelocityUnits[joint]}\"";
        if (steps > MostSteps)
        {
            throw section.Error(
                UnitKey,
                $"{subject} is too fine for joint {joint + 1}: its speed would not fit 32 bits."
            );
        }

        if (steps < 1 && VelocityUnits[joint] != VelocityUnit.CountsPerSecond)
        {
            throw section.Error(
                UnitKey,
                $"{subject} is too coarse for joint {joint + 1}: its speed limit is less than one step. "
                    + "Check drives.gear_ratio, or set a finer unit in the drive and state it."
            );
        }
    }

    private DeviceDescription[] ReadDevices(int[] nodeIds)
    {
        if (paths is null)
        {
            return Array.ConvertAll(nodeIds, AssumedDrive.Describe);
        }

        Dictionary<string, EdsReader> files = paths.Distinct().ToDictionary(path => path, EdsReader.Open);
        return PerJoint.Of(i => files[paths[i]].Describe(nodeIds[i]));
    }
}
