namespace DcrCbf.Simulation;

/// <summary>
/// What the timed bus assumes, in ns. These are estimates from instruction counts at the slow end of an ESP32's
/// speed, 15 ns an instruction; none was measured on a board.
/// </summary>
internal static class BoardTiming
{
    /// <summary>A transfer's share of the interpreted driver and protocol code, and the native SPI call.</summary>
    public const long SpiTransfer = 90 * Clock.Microsecond;

    /// <summary>At the 8 MHz that the board's SPI runs at.</summary>
    public const long SpiByte = Clock.Microsecond;

    /// <summary>Supervisor, model and filter, without the QP.</summary>
    public const long ControlStep = 2500 * Clock.Microsecond;

    /// <summary>From a request's end until the drive has its answer ready.</summary>
    public const long DriveResponse = 100 * Clock.Microsecond;
}
