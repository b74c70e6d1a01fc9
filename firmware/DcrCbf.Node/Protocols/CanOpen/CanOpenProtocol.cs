using DcrCbf.Node.Drives;
using DcrCbf.Node.Hardware;
using DcrCbf.Node.Settings;

namespace DcrCbf.Node.Protocols.CanOpen;

/// <summary>CANopen, with this node as the producer of the SYNC.</summary>
internal sealed class CanOpenProtocol : Protocol
{
    private readonly NodeSettings settings;
    private readonly SetupRefusal refusal = new SetupRefusal();

    public CanOpenProtocol(NodeSettings settings) => this.settings = settings;

    public override int NodeBits => CiA.NodeBits;

    public override int MessageBits => CiA.FunctionBits;

    public override bool HoldsCommands => true;

    public override bool NeedsUpkeep => true;

    public override SetupRefusal Refusal => refusal;

    public override int FeedbackId(int joint) => CiA.TransmitPdo1 + settings.Axes[joint].NodeId;

    public override Drive CreateDrive(ICanPort port, int joint) =>
        new CanOpenDrive(port, FeedbackId(joint), settings, joint, refusal);

    public override void Synchronise(ICanPort port) => port.Send(CiA.Sync, 0, 0, 0);

    public override void SendHeartbeat(ICanPort port) =>
        port.Send(CiA.Heartbeat + settings.ControllerNodeId, 1, CiA.Operational, 0);
}
