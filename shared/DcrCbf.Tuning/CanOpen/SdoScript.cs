using DcrCbf.Node.Protocols.CanOpen;
using DcrCbf.Node.Settings;
using DcrCbf.Scenarios.CanOpen;

namespace DcrCbf.Tuning.CanOpen;

/// <summary>
/// Collects one drive's SDO transfers, and what its description has against them. A transfer that the node needs is
/// kept even so: the drive then refuses it at boot, and does not run without it.
/// </summary>
internal sealed class SdoScript(DeviceDescription device, DeviceDescription assumed)
{
    public List<SdoStep> Required { get; } = [];

    public List<SdoStep> Optional { get; } = [];

    /// <summary>Each completes the sentence "The drive …".</summary>
    public List<string> Lacks { get; } = [];

    /// <summary>Gives an object a value, unless it has that value for good.</summary>
    public void Set(int key, int value)
    {
        if (Needs(key) is { } entry && !entry.CanHold(value))
        {
            string cause = entry.Writable ? "allows no" : "has a read-only value, and not the";
            Lacks.Add($"{cause} value 0x{value:X} in {ObjectKey.Describe(key)}");
        }

        if (device.IsWritable(key) || !device.CanHold(key, value))
        {
            Required.Add(Download(key, value));
        }
    }

    /// <summary>Writes a value that the node can do without, if the drive offers that.</summary>
    public void Offer(int key, int value)
    {
        if (device.IsWritable(key) && device.CanHold(key, value))
        {
            Optional.Add(Download(key, value));
        }
    }

    /// <summary>Reads an object, which must have this value.</summary>
    public void Expect(int key, int value) => Required.Add(Step(CiA.Upload, key, value));

    /// <summary>An object that the node cannot do without. Null if the drive lacks it.</summary>
    public ObjectEntry? Needs(int key)
    {
        if (device[key] is null)
        {
            Lacks.Add($"has no {ObjectKey.Describe(key)}");
        }

        return device[key];
    }

    private static SdoStep Step(int command, int key, int value) =>
        new()
        {
            Command = command,
            Index = ObjectKey.Index(key),
            SubIndex = ObjectKey.SubIndex(key),
            Value = value,
        };

    private SdoStep Download(int key, int value) =>
        (device[key] ?? assumed[key])?.Size switch
        {
            1 => Step(CiA.Download1, key, value & 0xFF),
            2 => Step(CiA.Download2, key, value & 0xFFFF),
            _ => Step(CiA.Download4, key, value),
        };
}
