using DcrCbf.Control;
using DcrCbf.Node.Settings;

namespace DcrCbf.Node.Protocols.Isobus;

/// <summary>
/// Where a healthy spool can be, given its commands: it may follow them at once, or late and with its longest lag.
/// Openings are in steps of a flow command, and negative for retracting.
/// </summary>
internal sealed class SpoolMonitor
{
    private readonly ValveSettings valve;

    /// <summary>The commands that may not have had their whole period at the spool yet, the newest first.</summary>
    private readonly float[] onTheWay;

    private float highest;
    private float lowest;

    public SpoolMonitor(ValveSettings valve)
    {
        this.valve = valve;
        onTheWay = new float[valve.DelayCycles + 1];
    }

    public void Follow(float command)
    {
        float arrived = onTheWay[valve.DelayCycles];
        for (int i = valve.DelayCycles; i > 0; i--)
        {
            onTheWay[i] = onTheWay[i - 1];
        }

        onTheWay[0] = command;
        highest = arrived + valve.OpeningKept * Scalar.Max(highest - arrived, 0f);
        lowest = arrived + valve.OpeningKept * Scalar.Min(lowest - arrived, 0f);
    }

    /// <summary>A spool that is less open than that is slow or shut, and moves nothing that it should not.</summary>
    public bool IsStuck(float extending, float retracting)
    {
        float mostExtending = Scalar.Max(highest, 0f);
        float mostRetracting = Scalar.Max(-lowest, 0f);
        foreach (float command in onTheWay)
        {
            mostExtending = Scalar.Max(command, mostExtending);
            mostRetracting = Scalar.Max(-command, mostRetracting);
        }

        return Scalar.Max(extending - mostExtending, retracting - mostRetracting) > valve.OpeningTolerance;
    }
}
