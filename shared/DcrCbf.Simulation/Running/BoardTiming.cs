using DcrCbf.Physics;
using DcrCbf.Scenarios.Options;
using DcrCbf.Scenarios.Walls;

namespace DcrCbf.Simulation.Running;

/// <summary>
/// How long an ESP32 takes, in ns, from counts of instructions. None of it was measured on a board.
/// docs/figures.md and docs/native.md have the sources.
/// </summary>
/// <param name="Speed">In millions of the counted instructions a second.</param>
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
    /// Assumed for the native build: 3 clock cycles for each instruction at 240 MHz, and 8 at 160 MHz.
    /// </summary>
    public static readonly BoardTiming NativeMiddling = new(80) { Costs = CycleCosts.Native },
        NativeSlowest = NativeMiddling with { Speed = 20 };

    public CycleCosts Costs { get; private init; } = CycleCosts.Interpreted;

    /// <summary>An SPI transfer without its bytes, or a call of a CAN port.</summary>
    public long Transfer => Nanoseconds(Costs.Transfer) + Costs.DriverTime;

    /// <summary>The board's measured speed, or else a middling one.</summary>
    public static BoardTiming Of(BoardOptions board) => Measured(board) ?? (board.IsNative ? NativeMiddling : Middling);

    /// <summary>The board's measured speed, or else the slowest.</summary>
    public static BoardTiming SlowestOf(BoardOptions board) =>
        Measured(board) ?? (board.IsNative ? NativeSlowest : Slowest);

    public static long SpiByte(BoardOptions board) => 8 * Clock.Second / board.SpiClock;

    /// <summary>What transfers take outside the interpreter: the native driver and the wire.</summary>
    public static long SpiTime(BoardOptions board, int transfers, long bytes) =>
        transfers * CycleCosts.Interpreted.DriverTime + bytes * SpiByte(board);

    /// <summary>Among walls, the host is taken to send a joystick's commands, which cost the most.</summary>
    public long ControlStep(Site site) =>
        Nanoseconds(Costs.Instructions(site, transfers: 0, QpIterations) + Costs.Sliding(site));

    public long Nanoseconds(long instructions) => (long)(instructions * Clock.Microsecond / Speed);

    private static BoardTiming? Measured(BoardOptions board) => board.Speed is { } speed ? new(speed) : null;
}
