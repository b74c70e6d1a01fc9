using DcrCbf.Scenarios.CanOpen;
using DcrCbf.Simulation.Bus;

namespace DcrCbf.Simulation.Devices;

/// <summary>The node's message on an SDO that a drive has refused.</summary>
/// <param name="Joint">From 0.</param>
/// <param name="Differs">Whether the drive answered with another value than the node needs. If not, it aborted.</param>
/// <param name="Answer">That value, or the abort code.</param>
internal readonly record struct DriveRefusal(int Joint, int Index, int SubIndex, bool Differs, uint Answer)
{
    /// <summary>Completes the sentence "The drive …".</summary>
    public string Description =>
        Differs ? $"has {Value} in {Subject}, unlike the scenario" : $"refused {Subject}: {Cause}";

    private int Key => ObjectKey.Of(Index, SubIndex);

    private string Subject => ObjectKey.Describe(Key);

    private string Value =>
        Key switch
        {
            ObjectKey.RatedTorque => $"{Answer} mN·m",
            ObjectKey.VelocityUnit when VelocityUnit.FromCode((int)Answer) is { } unit => $"\"{unit}\"",
            _ => $"0x{Answer:X8}",
        };

    private string Cause => $"abort code 0x{Answer:X8}, {((SdoAbort)Answer).Meaning()}";

    public static DriveRefusal Read(in BusFrame frame) =>
        new(
            HostFields.RefusingJoint.Read(frame) - 1,
            HostFields.RefusedIndex.Read(frame),
            HostFields.RefusedSubIndex.Read(frame),
            HostFields.ValueDiffers.IsSet(frame),
            (uint)HostFields.DriveAnswer.Read(frame)
        );
}
