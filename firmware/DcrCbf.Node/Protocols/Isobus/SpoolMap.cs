using DcrCbf.Control;
using DcrCbf.Node.Settings;

namespace DcrCbf.Node.Protocols.Isobus;

/// <summary>The flow command that gives a joint speed: past the deadband, and by the cylinder's geometry.</summary>
internal sealed class SpoolMap
{
    /// <summary>In steps. It keeps a flow that is a whole number from being rounded down by float32's error.</summary>
    private const float Allowance = 1e-3f;

    private readonly ValveSettings valve;

    public SpoolMap(ValveSettings valve) => this.valve = valve;

    /// <summary>Rounded down, so that the joint is never sent faster than the filter allows.</summary>
    public int Flow(float speed, float position)
    {
        float share = speed < 0f ? speed / -valve.FullSpeedBack : speed / valve.FullSpeed;
        float opening = Scalar.Min(share / Geometry(position), 1f);
        float closedSteps = Iso11783.FullFlow * valve.Deadband;
        return (int)(closedSteps + Allowance + (Iso11783.FullFlow - closedSteps) * opening);
    }

    private float Geometry(float position)
    {
        float factor = valve.Profile.Length == 0 ? 1f : valve.Profile[0].Factor;
        foreach (ProfilePoint point in valve.Profile)
        {
            if (position > point.Position)
            {
                factor = point.Factor + point.Slope * (position - point.Position);
            }
        }

        return factor;
    }
}
