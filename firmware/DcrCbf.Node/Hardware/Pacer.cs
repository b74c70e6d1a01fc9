namespace DcrCbf.Node.Hardware;

/// <summary>Ticks on a fixed grid, so that lateness never adds up, on a clock that wraps around.</summary>
public sealed class Pacer
{
    private readonly int period;
    private int next;

    public Pacer(int periodMicroseconds, int now)
    {
        period = periodMicroseconds > 0 ? periodMicroseconds : 1;
        next = now;
    }

    public int Remaining(int now) => next - now;

    /// <summary>True once for each tick. Ticks that were missed altogether are skipped, not made up for.</summary>
    public bool Due(int now)
    {
        int late = now - next;
        if (late < 0)
        {
            return false;
        }

        next += period * (1 + late / period);
        return true;
    }
}
