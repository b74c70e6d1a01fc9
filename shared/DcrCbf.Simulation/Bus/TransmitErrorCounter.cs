namespace DcrCbf.Simulation.Bus;

/// <summary>
/// A CAN controller's transmit error counter while nothing acknowledges its frames. Each attempt adds eight, until the
/// controller is error-passive. There it stays, and goes on trying.
/// </summary>
internal sealed class TransmitErrorCounter
{
    private const int PerFailure = 8;
    private const int WarningCount = 96;
    private const int PassiveCount = 128;

    /// <summary>The error flag and its delimiter, less the end of frame that they replace.</summary>
    private const int ErrorFrameBits = 6;

    /// <summary>For how long the present attempt has lasted, in ns.</summary>
    private long attempting;

    public int Count { get; private set; }

    public bool Warns => Count >= WarningCount;

    public bool IsPassive => Count >= PassiveCount;

    /// <summary>Tries a frame again and again for this long, in ns. On an ideal bus an attempt takes no time.</summary>
    /// <returns>Whether an attempt has ended in that time.</returns>
    public bool Retry(in BusFrame frame, long time, long bitTime)
    {
        long attemptTime = (frame.Bits + ErrorFrameBits) * bitTime;
        attempting += time;
        bool failed = attempting >= attemptTime;
        while (!IsPassive && attempting >= attemptTime)
        {
            attempting -= attemptTime;
            Count += PerFailure;
        }

        attempting %= Math.Max(attemptTime, 1);
        return failed;
    }

    public void Succeed()
    {
        attempting = 0;
        Count = Math.Max(0, Count - 1);
    }

    public void Clear()
    {
        attempting = 0;
        Count = 0;
    }
}
