using DcrCbf.Node.Drives;
using DcrCbf.Node.Protocols.CanOpen;
using DcrCbf.Node.Protocols.Isobus;
using DcrCbf.Node.Protocols.Mit;
using DcrCbf.Node.Protocols.ODrive;
using DcrCbf.Node.Settings;

namespace DcrCbf.Node.Protocols;

/// <summary>The one place that knows every drive protocol.</summary>
internal static class ProtocolFactory
{
    public static Protocol Create(NodeSettings settings) =>
        settings.Protocol switch
        {
            DriveProtocol.CanOpen => new CanOpenProtocol(settings),
            DriveProtocol.Mit => new MitProtocol(settings),
            DriveProtocol.Isobus => new IsobusProtocol(settings),
            _ => new ODriveProtocol(settings),
        };
}
