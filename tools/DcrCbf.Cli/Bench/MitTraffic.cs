using DcrCbf.Node.Protocols.Mit;
using DcrCbf.Node.Settings;
using DcrCbf.Scenarios.Options;
using DcrCbf.Simulation.Bus;

namespace DcrCbf.Cli.Bench;

/// <summary>Tells what a frame to or from a scenario's MIT-mode actuators is.</summary>
internal sealed class MitTraffic(DriveOptions drives)
{
    private bool IsDamiao => drives.Mit.Dialect == MitDialect.Damiao;

    /// <summary>The joint is −1 where the frame belongs to none.</summary>
    public (Role Role, int Joint) RoleOf(in BusFrame frame)
    {
        if (frame.Remote || frame.Length == 0)
        {
            return (Role.Foreign, TrafficMap.NoJoint);
        }

        int commanded = Array.IndexOf(drives.NodeId, frame.Id);
        if (commanded != TrafficMap.NoJoint)
        {
            return (OfCommand(frame), commanded);
        }

        int named = Array.IndexOf(drives.NodeId, frame.Low & (IsDamiao ? Damiao.IdBits : 0xFF));
        return frame.Id switch
        {
            _ when named == TrafficMap.NoJoint => (Role.Foreign, named),
            Damiao.RegisterId when IsDamiao => (Role.Poll, named),
            _ when frame.Id == drives.Mit.ReplyId[named] => (Role.Reading, named),
            _ => (Role.Foreign, TrafficMap.NoJoint),
        };
    }

    /// <summary>At the actuator's output.</summary>
    public double TorqueOf(in BusFrame frame, int joint) =>
        MitFrames.CommandedTorque(frame.High) * drives.Mit.TorqueStep(joint) - drives.Mit.TorqueRange[joint];

    /// <summary>At the actuator's output.</summary>
    public double SpeedOf(in BusFrame frame, int joint) =>
        MitFrames.CommandedVelocity(frame.Low) * drives.Mit.VelocityStep(joint) - drives.Mit.VelocityRange[joint];

    /// <summary>Every frame asks for a reading, so one that does nothing else of note is a poll.</summary>
    private static Role OfCommand(in BusFrame frame) =>
        frame.Low switch
        {
            MitFrames.Order when frame.High == MitFrames.OrderWord(MitFrames.Disable) => Role.Stop,
            MitFrames.Order => Role.Poll,
            _ => Role.Torque,
        };
}
