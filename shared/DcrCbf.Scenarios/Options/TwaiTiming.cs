using DcrCbf.Scenarios.Toml;

namespace DcrCbf.Scenarios.Options;

/// <summary>What follows from using the ESP32's own CAN controller, as dcrcbf_twai.c sets it up.</summary>
public static class TwaiTiming
{
    /// <summary>The four torques and the request, each of at most 135 bits.</summary>
    private const double QueuedBits = 5 * 135;

    private static readonly int[] Bitrates = [125_000, 250_000, 500_000, 800_000, 1_000_000];

    /// <summary>In s. Sending only queues a frame, so the wait for the first answer begins this much too soon.</summary>
    public static double QueueingTime(CanOptions can) =>
        can.Controller == CanController.Twai ? QueuedBits / can.Bitrate : 0;

    internal static void Require(Section can, FirmwareBuild build, int bitrate)
    {
        if (build != FirmwareBuild.Native)
        {
            throw can.Error("controller", "is \"twai\", which a stock image cannot use. Set board.build = \"native\".");
        }

        if (!Bitrates.Contains(bitrate))
        {
            throw can.Error(
                "bitrate",
                $"of {bitrate} is none of those that the native build has: {string.Join(", ", Bitrates)}."
            );
        }
    }
}
