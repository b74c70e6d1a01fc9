using DcrCbf.Control;
using DcrCbf.Physics;
using DcrCbf.Scenarios.Walls;

namespace DcrCbf.Simulation.Running;

/// <summary>What the parts of a cycle cost, in instructions.</summary>
/// <param name="Step">All but the transfers, the QP and the walls: model, observer, barriers, supervisor and host.</param>
/// <param name="Transfer">With its share of the driver and the protocol.</param>
/// <param name="Iteration">Of the QP.</param>
/// <param name="Lever">Of one joint on one guard toward one plane.</param>
/// <param name="Deflection">Of a joystick's command, by one wall for one guard.</param>
/// <param name="DriverTime">What a transfer takes besides, in ns.</param>
internal sealed record CycleCosts(
    long Step,
    long Transfer,
    long Iteration,
    long Lever,
    long Deflection,
    long DriverTime
)
{
    /// <summary>On nanoCLR's host. The time is ESP-IDF's own figure for a polled SPI transfer with DMA.</summary>
    public static readonly CycleCosts Interpreted = new(160_000, 4_800, 50_000, 29_000, 45_000, 10 * Clock.Microsecond);

    /// <summary>On a Cortex-M4F. A transfer is an allowance for ESP-IDF's CAN driver and its interrupt.</summary>
    public static readonly CycleCosts Native = new(3_500, 400, 700, 330, 420, 0);

    /// <summary>Placing the joints' sweeps costs as much as this many levers.</summary>
    private const double SweepLevers = 3;

    /// <summary>A lever toward a cylinder costs this many times as much.</summary>
    private const double CylinderFactor = 1.25;

    /// <summary>Of a cycle in motion that follows no joystick.</summary>
    public long Instructions(Site site, int transfers, int iterations) =>
        Step + transfers * Transfer + iterations * Iteration + Walls(site);

    /// <summary>What a joystick adds at most. Locating the joints costs as much as one more deflection.</summary>
    public long Sliding(Site site) =>
        site.HasWalls ? Deflection * (1 + site.Guards.Count * site.Walls.Count(wall => !wall.IsSlew)) : 0;

    private static double Weight(Wall wall) =>
        wall.Kind switch
        {
            WallKind.Plane => 1,
            WallKind.MaxRadius or WallKind.MinRadius => CylinderFactor,
            _ => 0,
        };

    private long Walls(Site site) =>
        site.HasWalls
            ? (long)(Lever * (SweepLevers + site.Guards.Sum(guard => guard.Joint + 1) * site.Walls.Sum(Weight)))
            : 0;
}
