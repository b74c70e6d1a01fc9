using DcrCbf.Physics;

namespace DcrCbf.Simulation.Running;

/// <summary>
/// How long an ESP32 takes, in ns. These are estimates from instruction counts; none was measured on a board.
/// </summary>
/// <param name="Clocks">At 240 MHz, for each host instruction of the interpreter.</param>
internal sealed record BoardTiming(double Clocks)
{
    /// <summary>At the 8 MHz that the board's SPI runs at.</summary>
    public const long SpiByte = Clock.Microsecond;

    /// <summary>The ends of the range that users have reported for different images, and its middle.</summary>
    public static readonly BoardTiming Fast = new(1.2),
        Middling = new(2.45),
        Slow = new(3.7);

    /// <summary>A transfer's share of the interpreted driver and protocol code, and the native SPI call.</summary>
    public long SpiTransfer => Nanoseconds(4_800);

    /// <summary>Supervisor, model and filter, without the QP.</summary>
    public long ControlStep => Nanoseconds(140_000);

    public long Nanoseconds(long instructions) => (long)(instructions * Clocks / 0.24);
}
