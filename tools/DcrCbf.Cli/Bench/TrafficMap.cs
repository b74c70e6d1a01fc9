using DcrCbf.Node;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Options;
using DcrCbf.Simulation.Bus;

namespace DcrCbf.Cli.Bench;

internal enum Role
{
    Foreign,

    /// <summary>What begins a cycle: CANopen's SYNC, or the requests for an ODrive's reading.</summary>
    Sync,
    Poll,

    Reading,
    Torque,

    /// <summary>Any other frame for the node, and any other from it.</summary>
    ToNode,
    FromNode,
}

/// <summary>Tells what a frame on a scenario's bus is.</summary>
internal sealed class TrafficMap(ScenarioFile scenario)
{
    private readonly DriveOptions drives = scenario.Drives;

    /// <summary>The joint is −1 where the frame belongs to none.</summary>
    public (Role Role, int Joint) RoleOf(in BusFrame frame)
    {
        bool odrive = drives.Protocol == DriveProtocol.ODrive;
        int message = frame.Id - scenario.Can.HostId,
            joint = Array.IndexOf(
                drives.NodeId,
                odrive ? frame.Id >> ODriveAxis.NodeShift : frame.Id & ~CanOpen.FunctionBits
            );
        return frame.Extended ? (Role.Foreign, -1)
            : message is >= 0 and <= HostProtocol.Timing
                ? (message < HostProtocol.Status ? Role.ToNode : Role.FromNode, -1)
            : joint >= 0 ? (odrive ? OfODrive(frame) : OfCanOpen(frame), joint)
            : odrive ? (Role.Foreign, -1)
            : (
                frame.Id == CanOpen.Sync ? Role.Sync
                : frame.Id == CanOpen.Nmt || frame.Id == CanOpen.Heartbeat + scenario.Can.NodeId ? Role.FromNode
                : Role.Foreign,
                -1
            );
    }

    /// <summary>At the joint.</summary>
    public double TorqueOf(in BusFrame frame, int joint) =>
        drives.GearRatio[joint]
        * (
            drives.Protocol == DriveProtocol.ODrive
                ? BitConverter.Int32BitsToSingle(frame.Low)
                : (frame.Low >> 16) * 1e-6 * drives.RatedMillinewtonMetres(joint)
        );

    private static Role OfODrive(in BusFrame frame) =>
        (frame.Id & 31) switch
        {
            ODriveAxis.EncoderEstimates => frame.Remote ? Role.Poll : Role.Reading,
            ODriveAxis.SetInputTorque => Role.Torque,
            ODriveAxis.Heartbeat => Role.ToNode,
            ODriveAxis.SetAxisState or ODriveAxis.SetControllerMode or ODriveAxis.ClearErrors => Role.FromNode,
            _ => Role.Foreign,
        };

    private static Role OfCanOpen(in BusFrame frame) =>
        frame.Remote
            ? Role.FromNode
            : (frame.Id & CanOpen.FunctionBits) switch
            {
                CanOpen.TransmitPdo1 => Role.Reading,
                CanOpen.ReceivePdo1 => Role.Torque,
                CanOpen.Emergency or CanOpen.TransmitPdo2 or CanOpen.SdoResponse or CanOpen.Heartbeat => Role.ToNode,
                CanOpen.SdoRequest => Role.FromNode,
                _ => Role.Foreign,
            };
}
