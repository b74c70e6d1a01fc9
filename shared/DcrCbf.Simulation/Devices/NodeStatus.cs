using DcrCbf.Control;
using DcrCbf.Node.Status;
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
)
{
    public static NodeStatus Read(in BusFrame frame) =>
        new(
            (NodeState)HostFields.State.Read(frame),
            (FaultCode)HostFields.Fault.Read(frame),
            HostFields.FaultJoint.Read(frame) - 1,
            (FaultCode)HostFields.LatestFault.Read(frame),
            HostFields.Barriers.Read(frame),
            HostFields.BrakesReleased.IsSet(frame),
            HostFields.DrivesEnabled.IsSet(frame),
            (FilterStatus)HostFields.Filter.Read(frame),
            HostFields.Overruns.Read(frame),
            HostFields.LostFrames.Read(frame),
            HostFields.Rejected.Read(frame)
        );
}
