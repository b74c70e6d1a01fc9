using DcrCbf.Physics;

namespace DcrCbf.Simulation.Running;

/// <summary>What the parts of a cycle cost, in instructions.</summary>
/// <param name="Step">All but the transfers and the QP: model, observer, barriers, supervisor and host.</param>
/// <param name="Transfer">With its share of the driver and the protocol.</param>
/// <param name="Iteration">Of the QP.</param>
/// <param name="DriverTime">What a transfer takes besides, in ns.</param>
internal sealed record CycleCosts(long Step, long Transfer, long Iteration, long DriverTime)
{
    /// <summary>On nanoCLR's host. The time is ESP-IDF's own figure for a polled SPI transfer with DMA.</summary>
    public static readonly CycleCosts Interpreted = new(172_000, 5_000, 54_000, 10 * Clock.Microsecond);

    /// <summary>On a Cortex-M4F. A transfer is an allowance for ESP-IDF's CAN driver and its interrupt.</summary>
    public static readonly CycleCosts Native = new(3_500, 400, 700, 0);

    /// <summary>Of a cycle in motion.</summary>
    public long Instructions(int transfers, int iterations) => Step + transfers * Transfer + iterations * Iteration;
}
