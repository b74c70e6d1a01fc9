namespace DcrCbf.Node;

/// <summary>Measures the cycles against their period. Times are in µs.</summary>
public sealed class CycleTimer
{
    /// <summary>The last cycle, and the longest.</summary>
    public int Duration, Worst;

    public int Overruns;

    private readonly int period;
    private int start;
    private int sixteenMeans;

    /// <summary>Negative until the first cycle, which follows none.</summary>
    private int longestGap = -1;

    public CycleTimer(int period) => this.period = period;

    /// <summary>A moving average over about sixteen cycles.</summary>
    public int Mean => sixteenMeans >> 4;

    /// <summary>Starts a cycle, and says whether the one before it overran or this one comes too late for the observer.</summary>
    public FaultCode Begin(int now)
    {
        int gap = now - start;
        start = now;
        if (gap >= 0 && gap <= longestGap && Duration <= period)
        {
            return FaultCode.None;
        }

        if (longestGap < 0)
        {
            longestGap = period + (period >> 1);
            return FaultCode.None;
        }

        Overruns++;
        return gap < 0 || gap > longestGap ? FaultCode.CycleSkipped : FaultCode.DeadlineMissed;
    }

    public void End(int now)
    {
        int taken = now - start, sum = sixteenMeans;
        Duration = taken = taken < 0 || taken > 1000000 ? 1000000 : taken;
        sixteenMeans = sum + taken - (sum >> 4);
        if (taken > Worst)
        {
            Worst = taken;
        }
    }
}
