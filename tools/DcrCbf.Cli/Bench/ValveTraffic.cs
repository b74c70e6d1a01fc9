using DcrCbf.Node.Protocols.CanOpen;
using DcrCbf.Node.Protocols.Isobus;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Options;
using DcrCbf.Simulation.Bus;

namespace DcrCbf.Cli.Bench;

/// <summary>Tells what a frame to or from a scenario's valves and sensors is.</summary>
internal sealed class ValveTraffic(ScenarioFile scenario)
{
    private readonly DriveOptions drives = scenario.Drives;

    /// <summary>From −1 to 1, where 1 is fully extended.</summary>
    public static double SpoolOf(in BusFrame frame) =>
        Iso11783.StateOf(frame.Low) switch
        {
            Iso11783.Extend => (double)frame.Field(0, 8) / Iso11783.FullFlow,
            Iso11783.Retract => -(double)frame.Field(0, 8) / Iso11783.FullFlow,
            _ => 0,
        };

    /// <summary>The first whose signal the frame carries.</summary>
    public SensorOptions? SensorOf(BusFrame frame) =>
        drives.Sensors?.All.FirstOrDefault(sensor => sensor.MarkedId == frame.MarkedId);

    /// <summary>The joint is −1 where the frame belongs to none.</summary>
    public (Role Role, int Joint) RoleOf(in BusFrame frame)
    {
        if (SensorOf(frame) is { } sensor)
        {
            return (Role.Reading, sensor.Joint);
        }

        if (frame.Extended && !frame.Remote)
        {
            return OfGroup(
                Iso11783.GroupOf(frame.MarkedId),
                isOurs: Iso11783.SenderOf(frame.Id) == scenario.Can.NodeId
            );
        }

        Role role = frame.MarkedId switch
        {
            CiA.Sync when drives.Answers == Answers.Sync => Role.Sync,
            CiA.Nmt => Role.FromNode,
            _ => Role.Foreign,
        };
        return (role, TrafficMap.NoJoint);
    }

    private (Role Role, int Joint) OfGroup(int group, bool isOurs)
    {
        int commanded = Array.IndexOf(drives.NodeId, group - Iso11783.ValveCommand);
        int reporting = Array.IndexOf(drives.NodeId, group - Iso11783.EstimatedFlow);
        return (isOurs, commanded, reporting) switch
        {
            (true, >= 0, _) => (Role.Torque, commanded),
            (_, _, >= 0) => (Role.ToNode, reporting),
            _ => (isOurs ? Role.FromNode : Role.Foreign, TrafficMap.NoJoint),
        };
    }
}
