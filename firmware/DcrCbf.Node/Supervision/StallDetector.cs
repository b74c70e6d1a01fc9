using DcrCbf.Control;
using DcrCbf.Node.Settings;

namespace DcrCbf.Node.Supervision;

/// <summary>
/// Tells a frozen position from a stalled joint that takes a speed. Until it can, the barrier counts on the joint moving.
/// </summary>
internal sealed class StallDetector
{
    private readonly TravelSettings settings;
    private float lastPosition;

    /// <summary>Of the last change.</summary>
    private float lastTravel;

    private int repeats;

    /// <summary>How far the joint has been sent each way since then. Each stops counting once it is long enough.</summary>
    private float sentUp;

    private float sentDown;

    public StallDetector(TravelSettings settings) => this.settings = settings;

    public void Restart(float position)
    {
        lastPosition = position;
        lastTravel = 0f;
        repeats = 0;
    }

    public void Rebase(float shift) => lastPosition += shift;

    public bool IsFrozen(float position, float command)
    {
        if (position != lastPosition)
        {
            lastTravel = position - lastPosition;
            lastPosition = position;
            repeats = 0;
            return false;
        }

        if (repeats == 0)
        {
            sentUp = 0f;
            sentDown = 0f;
        }

        repeats += repeats < settings.FrozenCycles ? 1 : 0;
        float commandedTravel = settings.MostPerCommand * command;
        sentUp = Sent(sentUp, commandedTravel);
        sentDown = Sent(sentDown, -commandedTravel);
        bool stoppedDead = repeats == settings.FrozenCycles && Scalar.Exceeds(lastTravel, settings.AbruptTravel);
        return stoppedDead || (sentUp > settings.BlockedTravel && sentDown > settings.BlockedTravel);
    }

    private float Sent(float soFar, float more) =>
        soFar > settings.BlockedTravel ? soFar : Scalar.Max(soFar + more, 0f);
}
