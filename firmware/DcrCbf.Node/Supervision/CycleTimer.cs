namespace DcrCbf.Node;

/// <summary>Measures the cycles against their period. Times are in µs.</summary>
internal sealed class CycleTimer
{
    /// <summary>The last cycle, and the longest.</summary>
    public int Duration, Worst;

    public int Overruns;

    private readonly int period;
    private int start;
    private int sixteenMeans;
    private bool running;

    public CycleTimer(int period) => this.period = period;

    /// <summary>A moving average over about sixteen cycles.</summary>
    public int Mean => sixteenMeans >> 4;

    /// <summary>Starts a cycle, and says whether the one before it overran or this one comes too late for the observer.</summary>
    public FaultCode Begin(int now)
    {
        int gap = running ? now - start : 0, allowed = period;
        start = now;
        running = true;
        FaultCode fault = gap < 0 || gap > allowed + (allowed >> 1) ? FaultCode.CycleSkipped
            : Duration > allowed ? FaultCode.DeadlineMissed
            : FaultCode.None;
        if (fault != FaultCode.None)
        {
            Overruns++;
        }

        return fault;
    }

    public void End(int now)
    {
        int taken = now - start;
        taken = taken < 0 || taken > 1000000 ? 1000000 : taken;
        Duration = taken;
        sixteenMeans += taken - (sixteenMeans >> 4);
        if (taken > Worst)
        {
            Worst = taken;
        }
    }
}
