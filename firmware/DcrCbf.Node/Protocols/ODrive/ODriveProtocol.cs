using DcrCbf.Node.Drives;
using DcrCbf.Node.Hardware;
using DcrCbf.Node.Settings;

namespace DcrCbf.Node.Protocols.ODrive;

/// <summary>CANSimple, as ODrive's firmware 0.5.6 and 0.6.x speak it.</summary>
internal sealed class ODriveProtocol : Protocol
{
    private readonly NodeSettings settings;

    public ODriveProtocol(NodeSettings settings) => this.settings = settings;

    public override int NodeBits => CanSimple.NodeBits;

    public override int MessageBits =>
        (CanSimple.Heartbeat ^ CanSimple.EncoderEstimates) | (CanSimple.Heartbeat ^ CanSimple.GetError);

    public override int FeedbackId(int joint) => CanSimple.Id(settings.Axes[joint].NodeId, CanSimple.EncoderEstimates);

    public override Drive CreateDrive(ICanPort port, int joint) =>
        new ODriveAxis(port, FeedbackId(joint), settings, joint);
}
