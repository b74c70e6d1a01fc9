using DcrCbf.Physics;
using DcrCbf.Scenarios.Options;

namespace DcrCbf.Simulation.Running;

/// <summary>
/// How long an ESP32 takes, in ns, from the interpreter's instruction counts. None of it was measured on a board.
/// docs/figures.md has the sources.
/// </summary>
/// <param name="Speed">In millions of the interpreter's host instructions a second.</param>
/// <param name="QpIterations">That every control step is taken to need.</param>
internal sealed record BoardTiming(double Speed, int QpIterations = 0)
{
    /// <summary>
    /// The fastest and the slowest pin-toggling loop that users have reported, and about their middle.
    /// </summary>
    public static readonly BoardTiming Fast = new(200),
        Middling = new(135),
        Slow = new(65);

    /// <summary>What the slowest of their other loops suggests.</summary>
    public static readonly BoardTiming Slowest = new(22);

    /// <summary>
    /// A transfer's share of the interpreted driver and protocol code, and the call into native code.
    /// </summary>
    private const long TransferInstructions = 5_000;

    /// <summary>All else in a cycle but the QP: model, observer, barriers, supervisor and host.</summary>
    private const long StepInstructions = 172_000;

    private const long IterationInstructions = 54_000;

    /// <summary>ESP-IDF's own figure for a polled transfer with DMA.</summary>
    private const long SpiDriver = 10 * Clock.Microsecond;

    /// <summary>Without its bytes.</summary>
    public long SpiTransfer => Nanoseconds(TransferInstructions) + SpiDriver;

    public long ControlStep => Nanoseconds(Instructions(transfers: 0, QpIterations));

    /// <summary>The board's measured speed, or else a middling one.</summary>
    public static BoardTiming Of(BoardOptions board) => board.Speed is { } speed ? new(speed) : Middling;

    public static long SpiByte(BoardOptions board) => 8 * Clock.Second / board.SpiClock;

    /// <summary>What the interpreter spends on a cycle in motion.</summary>
    public static long Instructions(int transfers, int iterations) =>
        StepInstructions + transfers * TransferInstructions + iterations * IterationInstructions;

    /// <summary>What transfers take outside the interpreter: the native driver and the wire.</summary>
    public static long SpiTime(BoardOptions board, int transfers, long bytes) =>
        transfers * SpiDriver + bytes * SpiByte(board);

    public long Nanoseconds(long instructions) => (long)(instructions * Clock.Microsecond / Speed);
}
