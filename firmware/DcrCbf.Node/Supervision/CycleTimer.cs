using DcrCbf.Node.Status;

namespace DcrCbf.Node.Supervision;

/// <summary>Measures the cycles against their period. Times are in µs.</summary>
public sealed class CycleTimer
{
    /// <summary>Of the last cycle.</summary>
    public int Duration;

    public int Worst;
    public int Overruns;

    private const int LongestDuration = 1000000;

    private readonly int period;

    /// <summary>From one cycle's start to the next. The observer cannot bridge more.</summary>
    private readonly int longestGap;

    private bool hasRun;
    private int start;
    private int sixteenMeans;

    public CycleTimer(int period)
    {
        this.period = period;
        longestGap = period + period / 2;
    }

    /// <summary>A moving average over about sixteen cycles.</summary>
    public int Mean => sixteenMeans >> 4;

    /// <summary>Starts a cycle, and says whether the one before it overran or this one comes too late.</summary>
    public FaultCode Begin(int now)
    {
        int gap = now - start;
        start = now;
        if (!hasRun)
        {
            hasRun = true;
            return FaultCode.None;
        }

        bool skipped = gap < 0 || gap > longestGap;
        if (!skipped && Duration <= period)
        {
            return FaultCode.None;
        }

        Overruns++;
        return skipped ? FaultCode.CycleSkipped : FaultCode.DeadlineMissed;
    }

    public void End(int now)
    {
        int taken = now - start;
        Duration = taken < 0 || taken > LongestDuration ? LongestDuration : taken;
        sixteenMeans += Duration - Mean;
        if (Duration > Worst)
        {
            Worst = Duration;
        }
    }
}
