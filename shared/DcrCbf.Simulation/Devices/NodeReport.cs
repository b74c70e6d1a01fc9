using DcrCbf.Dynamics;
using DcrCbf.Node.Host;
using DcrCbf.Node.Settings;
using DcrCbf.Simulation.Bus;

namespace DcrCbf.Simulation.Devices;

/// <summary>What a node has said about itself, from its telemetry.</summary>
internal sealed class NodeReport(NodeSettings node)
{
    private DriveRefusal? announced;

    /// <summary>Null until the node has been heard.</summary>
    public NodeStatus? Status { get; private set; }

    /// <summary>What a drive has refused of its set-up. Null unless that came with the last status.</summary>
    public DriveRefusal? Refusal { get; private set; }

    public double[] Position { get; } = PerJoint.Zeros();

    public double[] DisturbanceEstimate { get; } = PerJoint.Zeros();

    /// <summary>The last status of each wall that has been heard of, by its number from 0.</summary>
    public SortedDictionary<int, WallStatus> Walls { get; } = [];

    public int MeanCycleMicroseconds { get; private set; }

    public int WorstCycleMicroseconds { get; private set; }

    public int? ConfigurationHash { get; private set; }

    /// <summary>Whether the node runs another configuration than the one that its frames are read with.</summary>
    public bool IsForeign => ConfigurationHash is { } hash && hash != node.ConfigurationHash;

    /// <summary>False for a frame that is no telemetry.</summary>
    public bool Take(in BusFrame frame)
    {
        if (!IsWhole(frame))
        {
            return false;
        }

        if (ReadWall(frame) is { } wall)
        {
            Walls[wall.Wall] = wall;
            return true;
        }

        switch (frame.Id - node.HostBaseId)
        {
            case HostProtocol.Status:
                Status = NodeStatus.Read(frame);
                Refusal = announced;
                announced = null;
                return true;
            case HostProtocol.Refusal:
                announced = DriveRefusal.Read(frame);
                return true;
            case HostProtocol.Disturbance:
                Unpack(frame, DisturbanceEstimate, axis => HostProtocol.ReportedEstimateStep(node, axis));
                return true;
            case HostProtocol.Position:
                Unpack(frame, Position, axis => HostProtocol.ReportedPositionSteps * axis.PositionStep);
                return true;
            case HostProtocol.Timing:
                MeanCycleMicroseconds = HostFields.MeanCycle.Read(frame);
                WorstCycleMicroseconds = HostFields.WorstCycle.Read(frame);
                ConfigurationHash = HostFields.ConfigurationHash.Read(frame);
                return true;
            default:
                return false;
        }
    }

    /// <summary>Null for any other frame than a wall's status.</summary>
    public WallStatus? ReadWall(in BusFrame frame) =>
        frame.Id == node.HostBaseId + HostProtocol.WallStatus && IsWhole(frame) ? WallStatus.Read(frame) : null;

    private static bool IsWhole(in BusFrame frame) =>
        frame is { Length: BusFrame.MostBytes, Remote: false, Extended: false };

    private void Unpack(in BusFrame frame, double[] values, Func<AxisSettings, double> step)
    {
        for (int i = 0; i < PerJoint.Count; i++)
        {
            values[i] = step(node.Axes[i]) * (short)HostFields.Reported[i].Read(frame);
        }
    }
}
