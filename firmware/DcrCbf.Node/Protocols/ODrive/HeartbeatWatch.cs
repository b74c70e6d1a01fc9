namespace DcrCbf.Node.Protocols.ODrive;

/// <summary>Tells when an enabled axis's heartbeat is missing, and when that is a fault.</summary>
/// <remarks>
/// Axes that boot together send their heartbeats in a burst. Where it falls into the control step, an MCP2515 loses the
/// same ones every time, for as long as the clocks keep in step. So a missing heartbeat is excused if the controller
/// has overflowed and the axis, asked for its error, has reported none.
/// </remarks>
internal sealed class HeartbeatWatch
{
    private readonly int intervalCycles;
    private int cyclesLeft;

    /// <summary>Whether the last heartbeat was missing. The two fields below count from then.</summary>
    private bool missedLast;

    private bool overflowed;
    private bool reportedNoError;

    public HeartbeatWatch(int periodMicroseconds) =>
        intervalCycles = (1000 * CanSimple.HeartbeatMilliseconds + periodMicroseconds - 1) / periodMicroseconds;

    public void NoteHeartbeat()
    {
        cyclesLeft = intervalCycles;
        missedLast = false;
    }

    public void NoteOverflow() => overflowed = true;

    public void NoteNoError() => reportedNoError = true;

    /// <summary>True if a heartbeat should have come before this cycle.</summary>
    public bool CountCycle()
    {
        int left = cyclesLeft - 1;
        cyclesLeft = left;
        return left < 0;
    }

    /// <summary>Goes on to wait for the next. True if this is the second in a row, and has no excuse.</summary>
    public bool CountMiss()
    {
        bool lost = missedLast && !(overflowed && reportedNoError);
        missedLast = true;
        overflowed = false;
        reportedNoError = false;
        cyclesLeft = intervalCycles - 1;
        return lost;
    }
}
