using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Options;

namespace DcrCbf.Cli.Identifying;

/// <summary>A joint's position from its [[sensor]] tables. They send no velocity, so that is 0.</summary>
internal sealed class SensorReadings(ScenarioFile scenario, JointSensors sensors, int joint, List<BusCycle> cycles)
    : IJointReadings
{
    private readonly SensorTrack own = new(sensors.Own[joint], cycles);
    private readonly SensorTrack? carrier = sensors.Carrier(joint) is { } sensor ? new(sensor, cycles) : null;

    /// <summary>The position lies within half a turn of the count from here. A continuous joint carries it along.</summary>
    private double near = scenario.Limits.Middle(joint);

    public string Source => $"the sensor with id 0x{sensors.Own[joint].Id:X}";

    public (double Position, double Velocity)? Of(int cycle)
    {
        double? carried = carrier is null ? 0 : sensors.CarrierShare(joint) * carrier.At(cycle);
        if (own.At(cycle) - carried is not { } angle)
        {
            return null;
        }

        double position = near + Math.IEEERemainder(angle - near, own.Turn);
        near = scenario.Limits.IsEndless(joint) ? position : near;
        return (position, 0);
    }
}
