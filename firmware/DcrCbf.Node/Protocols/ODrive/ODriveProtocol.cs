using DcrCbf.Node.Drives;
using DcrCbf.Node.Hardware;
using DcrCbf.Node.Settings;

namespace DcrCbf.Node.Protocols.ODrive;

/// <summary>CANSimple, as ODrive's firmware 0.5.6 speaks it.</summary>
internal sealed class ODriveProtocol : Protocol
{
    private readonly AxisSettings[] axes;

    public ODriveProtocol(NodeSettings settings) => axes = settings.Axes;

    public override int NodeBits => CanSimple.NodeBits;

    public override int MessageBits => CanSimple.Heartbeat ^ CanSimple.EncoderEstimates;

    public override int FeedbackId(int joint) => CanSimple.Id(axes[joint].NodeId, CanSimple.EncoderEstimates);

    public override Drive CreateDrive(ICanPort port, int joint) => new ODriveAxis(port, FeedbackId(joint), axes[joint]);
}
