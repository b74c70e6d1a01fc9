namespace DcrCbf.Control.Guarded;

/// <summary>How the latency, from a measurement until its torque acts, divides the periods. Times are in s.</summary>
internal sealed class Delay
{
    public readonly float Period;
    public readonly float Latency;

    /// <summary>The torques on their way behind the oldest, each of which acts for a whole period.</summary>
    public readonly int QueuedTorques;

    /// <summary>How long after a measurement the oldest torque on its way still acts.</summary>
    public readonly float OldestTime;

    /// <summary>The rest of that period, in which the next torque acts.</summary>
    public readonly float NextTime;

    public Delay(FilterSettings settings)
    {
        Period = settings.Period;
        Latency = settings.Latency;

        // A latency of exactly n periods must not round to more.
        QueuedTorques = (int)(Latency / Period - 1e-3f);
        OldestTime = Latency - QueuedTorques * Period;
        NextTime = Period - OldestTime;
    }
}
