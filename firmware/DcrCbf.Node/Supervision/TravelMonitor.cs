using DcrCbf.Control;
using DcrCbf.Node.Settings;

namespace DcrCbf.Node.Supervision;

/// <summary>
/// Sums the travel of one joint that its speed commands do not explain, as with a stuck spool or a joint that runs the
/// wrong way. A joint that is too slow or stalls has none.
/// </summary>
public sealed class TravelMonitor
{
    private readonly TravelSettings settings;
    private readonly Direction up;
    private readonly Direction down;
    private float lastPosition;

    public TravelMonitor(TravelSettings settings)
    {
        this.settings = settings;
        up = new Direction(settings);
        down = new Direction(settings);
    }

    /// <summary>In rad.</summary>
    public float Uncommanded => Scalar.Max(up.Excess, down.Excess);

    public void Restart(float position)
    {
        lastPosition = position;
        up.Restart();
        down.Restart();
    }

    public void Rebase(float shift) => lastPosition += shift;

    public void Follow(float position, float command)
    {
        float travel = position - lastPosition;
        float commandedTravel = settings.MostPerCommand * command;
        lastPosition = position;
        up.Follow(travel, commandedTravel);
        down.Follow(-travel, -commandedTravel);
    }

    private sealed class Direction
    {
        public float Excess;

        private readonly TravelSettings settings;

        /// <summary>The most travel that this cycle can have.</summary>
        private float explained;

        public Direction(TravelSettings settings) => this.settings = settings;

        public void Restart()
        {
            Excess = 0f;
            explained = settings.Creep;
        }

        public void Follow(float travel, float commandedTravel)
        {
            float faded = explained - Scalar.Min(settings.Fade * explained, settings.Slowing);
            explained = Scalar.Max(Scalar.Max(faded, commandedTravel), settings.Creep);
            Excess = Scalar.Max(Excess + travel - explained, 0f);
        }
    }
}
