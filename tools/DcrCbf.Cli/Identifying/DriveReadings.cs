using DcrCbf.Node.Protocols.Mit;
using DcrCbf.Node.Settings;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Options;
using DcrCbf.Simulation.Bus;

namespace DcrCbf.Cli.Identifying;

/// <summary>The readings of a drive's own encoder.</summary>
internal sealed class DriveReadings(ScenarioFile scenario, int joint, List<BusCycle> cycles) : IJointReadings
{
    private readonly DriveOptions drives = scenario.Drives;

    /// <summary>A CANopen drive's position, as it would be had its counter never wrapped around.</summary>
    private long counts;

    public string Source => $"the drive with node id {drives.NodeId[joint]}";

    public (double Position, double Velocity)? Of(int cycle)
    {
        if (cycles[cycle].Readings[joint] is not { Frame: var frame })
        {
            return null;
        }

        (double turns, double turnsPerSecond) = drives.Protocol switch
        {
            DriveProtocol.CanOpen => FromCounts(frame),
            DriveProtocol.Mit => FromFields(frame),
            _ => FromFloats(frame),
        };
        double unitsPerTurn = Math.Tau / drives.GearRatio[joint];
        return (drives.Offset[joint] + unitsPerTurn * turns, unitsPerTurn * turnsPerSecond);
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

    private (double Turns, double Speed) FromFields(in BusFrame frame)
    {
        MitOptions mit = drives.Mit;
        double position = MitFrames.RepliedPosition(frame.Low) * mit.PositionStep(joint) - mit.PositionRange[joint];
        double velocity =
            MitFrames.RepliedVelocity(frame.Low, frame.High) * mit.VelocityStep(joint) - mit.VelocityRange[joint];
        return (position / Math.Tau, velocity / Math.Tau);
    }
}
