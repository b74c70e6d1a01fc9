using DcrCbf.Cli.Bench;
using DcrCbf.Cli.Can;
using DcrCbf.Control;
using DcrCbf.Scenarios;
using DcrCbf.Simulation.Bus;

namespace DcrCbf.Cli.Identifying;

/// <summary>
/// Follows one joint's readings and commands through a log, in joint units. It keeps the last good ones.
/// </summary>
internal sealed class DriveDecoder(ScenarioFile scenario, int joint, List<BusCycle> cycles)
{
    /// <summary>As a multiple of a speed limit or of the largest command.</summary>
    private const double FarOutside = 10;

    private readonly TrafficMap map = new(scenario);

    public IJointReadings Readings { get; } =
        scenario.Drives.Sensors is { } sensors
            ? new SensorReadings(scenario, sensors, joint, cycles)
            : new DriveReadings(scenario, joint, cycles);

    public double Position { get; private set; }

    public double Velocity { get; private set; }

    public double Command { get; private set; }

    public bool HasRead { get; private set; }

    /// <summary>How many readings and commands were no numbers, or lay far outside the limits.</summary>
    public int Disbelieved { get; private set; }

    private double LargestCommand =>
        scenario.Commands.Kind switch
        {
            DriveCommand.Valve => 1,
            DriveCommand.Speed => scenario.Limits.Velocity[joint],
            _ => scenario.Limits.Effort[joint],
        };

    /// <summary>Returns whether the cycle had both a reading and a command that can be believed.</summary>
    public bool Take(int cycle)
    {
        bool read = Readings.Of(cycle) is var (position, velocity) && TakeReading(position, velocity);
        bool told = cycles[cycle].Commands[joint] is LoggedFrame command && TakeCommand(command.Frame);
        return read && told;
    }

    private bool TakeReading(double position, double velocity)
    {
        HasRead = true;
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

    private bool TakeCommand(in BusFrame frame)
    {
        double command = map.TorqueOf(frame, joint);
        bool believable = Math.Abs(command) <= FarOutside * LargestCommand;
        Command = believable ? command : Command;
        return Tally(believable);
    }

    private bool Tally(bool believable)
    {
        Disbelieved += believable ? 0 : 1;
        return believable;
    }
}
