using DcrCbf.Simulation.Bus;

namespace DcrCbf.Cli.Bench;

/// <summary>
/// The frames by which hil and node share a simulated clock. hil sends a tick with the time and waits for done.
/// Before node concludes that no answer has come it sends a flush, and hil answers that behind all it has sent.
/// </summary>
internal static class LockStep
{
    // Extended identifiers, which the firmware never sees.
    public const int Tick = 0x1FFFFFF0;
    public const int Done = Tick + 1;
    public const int Flush = Tick + 2;
    public const int Flushed = Tick + 3;
    public const int End = Tick + 4;

    /// <summary>How long one side waits for the other.</summary>
    public static readonly TimeSpan Patience = TimeSpan.FromSeconds(60);

    public static BusFrame Frame(int id, long time = 0) => new(id, BusFrame.MostBytes, (ulong)time, Extended: true);

    public static bool Owns(in BusFrame frame) => frame is { Extended: true, Id: >= Tick };

    public static bool Is(this BusFrame frame, int id) => frame.Extended && frame.Id == id;
}
