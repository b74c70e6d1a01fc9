using DcrCbf.Node.Drives;
using DcrCbf.Node.Hardware;
using DcrCbf.Node.Settings;

namespace DcrCbf.Node.Protocols.Mit;

/// <summary>MIT mode: each actuator answers every frame for it with its reading, and sends nothing else.</summary>
internal sealed class MitProtocol : Protocol
{
    private readonly NodeSettings settings;

    public MitProtocol(NodeSettings settings) => this.settings = settings;

    public override int NodeBits => 0x7FF;

    public override int MessageBits => 0;

    public override int FeedbackId(int joint) => settings.Axes[joint].ReplyId;

    public override Drive CreateDrive(ICanPort port, int joint) =>
        settings.MitDialect == MitDialect.Damiao
            ? new DamiaoActuator(port, settings, settings.Axes[joint])
            : new CubeMarsActuator(port, settings, settings.Axes[joint]);
}
