using DcrCbf.Cli.Bench;
using DcrCbf.Cli.Can;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Options;
using DcrCbf.Simulation.Bus;

namespace DcrCbf.Cli.Identifying;

/// <summary>
/// Follows one drive's readings and torques through a log, in joint units. It keeps the last good ones.
/// </summary>
internal sealed class DriveDecoder(ScenarioFile scenario, int joint)
{
    /// <summary>As a multiple of a speed limit or an effort.</summary>
    private const double FarOutside = 10;

    private readonly TrafficMap map = new(scenario);
    private readonly DriveOptions drives = scenario.Drives;

    /// <summary>A CANopen drive's position, as it would be had its counter never wrapped around.</summary>
    private long counts;

    public double Position { get; private set; }

    public double Velocity { get; private set; }

    public double Torque { get; private set; }

    /// <summary>How many readings and torques were no numbers, or lay far outside the limits.</summary>
    public int Disbelieved { get; private set; }

    /// <summary>Returns whether the cycle had both a reading and a torque that can be believed.</summary>
    public bool Take(BusCycle cycle)
    {
        bool read = cycle.Readings[joint] is LoggedFrame reading && TakeReading(reading.Frame);
        bool told = cycle.Torques[joint] is LoggedFrame torque && TakeTorque(torque.Frame);
        return read && told;
    }

    private bool TakeReading(in BusFrame frame)
    {
        (double turns, double turnsPerSecond) = drives.UsesCounts ? FromCounts(frame) : FromFloats(frame);
        double unitsPerTurn = Math.Tau / drives.GearRatio[joint];
        double position = drives.Offset[joint] + unitsPerTurn * turns;
        double velocity = unitsPerTurn * turnsPerSecond;
        bool believable =
            double.IsFinite(position)
            && scenario.Limits.Contains(joint, position, scenario.Limits.Slack(joint))
            && Math.Abs(velocity) <= FarOutside * scenario.Limits.Velocity[joint];
        if (believable)
        {
            Position = position;
            Velocity = velocity;
        }

        return Tally(believable);
    }

    private bool TakeTorque(in BusFrame frame)
    {
        double torque = map.TorqueOf(frame, joint);
        bool believable = Math.Abs(torque) <= FarOutside * scenario.Limits.Effort[joint];
        Torque = believable ? torque : Torque;
        return Tally(believable);
    }

    private bool Tally(bool believable)
    {
        Disbelieved += believable ? 0 : 1;
        return believable;
    }

    private static (double Turns, double Speed) FromFloats(in BusFrame frame) =>
        (BitConverter.Int32BitsToSingle(frame.Low), BitConverter.Int32BitsToSingle(frame.High));

    private (double Turns, double Speed) FromCounts(in BusFrame frame)
    {
        // A difference of counts stays right across the wrap.
        counts = scenario.Limits.IsEndless(joint) ? counts + unchecked(frame.Low - (int)counts) : frame.Low;
        double countsPerSecond = frame.High * scenario.CanOpen.VelocityScale[joint];
        return (counts / drives.CountsPerTurn[joint], countsPerSecond / drives.CountsPerTurn[joint]);
    }
}
