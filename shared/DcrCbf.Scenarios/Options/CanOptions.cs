using DcrCbf.Node.Can;
using DcrCbf.Scenarios.Toml;

namespace DcrCbf.Scenarios.Options;

public enum CanController
{
    Mcp2515,
    Native,

    /// <summary>The ESP32's own, which the native build always uses.</summary>
    Twai,
}

/// <summary>The [can] table.</summary>
public sealed class CanOptions
{
    public const int DefaultBitrate = 500_000;
    public const int DefaultHostId = 0x680;

    /// <summary>The host protocol takes an aligned block of this many identifiers.</summary>
    public const int HostIdCount = 16;

    private static readonly Bounds Identifier = new(0, 0x1FFFFFFF, Whole: true);

    public CanOptions(Section section, FirmwareBuild build)
    {
        CanController stated = section.Choice<CanController>("controller") ?? CanController.Mcp2515;
        Controller = build == FirmwareBuild.Native ? CanController.Twai : stated;
        Bitrate = section.Integer("bitrate", 125_000, 1_000_000) ?? DefaultBitrate;
        Crystal = section.Integer("crystal", 1_000_000, 40_000_000) ?? 8_000_000;
        HostId = section.Integer("host_id", 0, 0x7F0) ?? DefaultHostId;
        NodeId = section.Integer("node_id", 1, 127) ?? 127;
        NativeTiming = section.Joints("native_timing", new Bounds(0, 255, Whole: true));
        ForeignIds = [.. (section.Numbers("foreign_ids", Identifier) ?? []).Select(id => (int)id).Distinct()];
        ForeignLoad = section.Number("foreign_load", new Bounds(0, 1)) ?? 0;
        if (ForeignLoad > 0 && ForeignIds.Count == 0)
        {
            throw section.Error("foreign_load", "needs can.foreign_ids, the identifiers of that traffic.");
        }

        if (HostId % HostIdCount != 0)
        {
            throw section.Error("host_id", "should be a multiple of 16, such as 0x680.");
        }

        if (Controller == CanController.Twai)
        {
            TwaiTiming.Require(section, build, Bitrate);
        }

        if (Controller == CanController.Mcp2515 && Mcp2515Timing.Find(Crystal, Bitrate) == Mcp2515Timing.Impossible)
        {
            throw section.Error(
                "bitrate",
                $"of {Bitrate} cannot be made from a crystal of {Crystal} Hz. "
                    + "Use 125000, 250000 or 500000, or 1000000 with crystal = 16000000."
            );
        }
    }

    public CanController Controller { get; }

    public int Bitrate { get; }

    public int Crystal { get; }

    public int HostId { get; }

    /// <summary>The controller's own CANopen node id.</summary>
    public int NodeId { get; }

    /// <summary>The four arguments of nanoFramework.Device.Can's CanSettings. They depend on the clock.</summary>
    public double[]? NativeTiming { get; }

    /// <summary>What other devices on the bus send. An identifier of more than 11 bits is an extended one.</summary>
    public IReadOnlyList<int> ForeignIds { get; }

    /// <summary>The share of the bus's time that they take.</summary>
    public double ForeignLoad { get; }
}
