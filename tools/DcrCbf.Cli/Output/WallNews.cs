using DcrCbf.Simulation.Devices;

namespace DcrCbf.Cli.Output;

/// <summary>Picks, from the stream of the walls' statuses, those that tell of a change or answer a command.</summary>
internal sealed class WallNews
{
    private readonly Dictionary<int, WallStatus> known = [];

    /// <summary>As the latest status has it; −1 for none.</summary>
    public int ActiveWall { get; private set; } = -1;

    /// <summary>Whether it is news.</summary>
    public bool Take(WallStatus status)
    {
        ActiveWall = status.ActiveWall;
        WallStatus setting = status with { Distance = null, ActiveWall = -1 };
        bool isNews = !known.TryGetValue(status.Wall, out WallStatus before) || before != setting;
        known[status.Wall] = setting;
        return isNews;
    }
}
