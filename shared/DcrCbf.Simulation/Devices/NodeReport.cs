using DcrCbf.Control;
using DcrCbf.Node;
using DcrCbf.Simulation.Bus;

namespace DcrCbf.Simulation.Devices;

/// <summary>The node's status message.</summary>
/// <param name="FaultJoint">−1 for none.</param>
/// <param name="Barriers">Bit i: joint i rests on its lower bound; bit 4 + i: on its upper one.</param>
/// <param name="Overruns">This counter and the two after it wrap around at 256.</param>
internal readonly record struct NodeStatus(
    NodeState State,
    FaultCode Fault,
    int FaultJoint,
    FaultCode LatestFault,
    int Barriers,
    bool BrakesReleased,
    bool DrivesEnabled,
    FilterStatus Filter,
    int Overruns,
    int LostFrames,
    int Rejected
);

/// <summary>What a node has said about itself, from its telemetry.</summary>
internal sealed class NodeReport(NodeSettings node)
{
    /// <summary>Null until the node has been heard.</summary>
    public NodeStatus? Status { get; private set; }

    public double[] Position { get; } = new double[4];

    public double[] DisturbanceEstimate { get; } = new double[4];

    public int MeanCycleMicroseconds { get; private set; }

    public int WorstCycleMicroseconds { get; private set; }

    public int? ConfigurationHash { get; private set; }

    /// <summary>Whether the node runs another configuration than the one that its frames are being read with.</summary>
    public bool IsForeign => ConfigurationHash is { } hash && hash != node.ConfigurationHash;

    /// <summary>False for a frame that is no telemetry.</summary>
    public bool Take(in BusFrame frame)
    {
        int message = frame.Id - node.HostBaseId;
        if (
            message is < HostProtocol.Status or > HostProtocol.Timing
            || frame.Length != 8
            || frame.Remote
            || frame.Extended
        )
        {
            return false;
        }

        (int low, int high) = (frame.Low, frame.High);
        if (message == HostProtocol.Status)
        {
            Status = new NodeStatus(
                (NodeState)(low & 15),
                (FaultCode)(low >> 8 & 0xFF),
                (low >> 4 & 15) - 1,
                (FaultCode)(low >> 16 & 0xFF),
                high & 0xFF,
                (high & 0x100) != 0,
                (high & 0x200) != 0,
                (FilterStatus)(high >> 10 & 3),
                low >>> 24,
                high >> 16 & 0xFF,
                high >>> 24
            );
        }
        else if (message == HostProtocol.Timing)
        {
            (MeanCycleMicroseconds, WorstCycleMicroseconds, ConfigurationHash) = (low & 0xFFFF, low >>> 16, high);
        }
        else
        {
            bool position = message == HostProtocol.Position;
            for (int i = 0; i < 4; i++)
            {
                double step = position
                    ? HostProtocol.ReportedPositionSteps * node.Axes[i].PositionStep
                    : HostProtocol.ReportedTorqueSteps * node.Axes[i].TorqueStep;
                (position ? Position : DisturbanceEstimate)[i] = step * (short)(frame.Data >> 16 * i);
            }
        }

        return true;
    }
}
