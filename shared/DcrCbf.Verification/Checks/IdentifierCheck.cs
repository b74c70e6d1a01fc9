using DcrCbf.Dynamics;
using DcrCbf.Node.Hardware;
using DcrCbf.Node.Protocols.CanOpen;
using DcrCbf.Node.Protocols.Isobus;
using DcrCbf.Node.Protocols.Mit;
using DcrCbf.Node.Protocols.ODrive;
using DcrCbf.Node.Settings;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Options;
using DcrCbf.Simulation.Bus;

namespace DcrCbf.Verification.Checks;

/// <summary>Finds the CAN identifiers that two senders share.</summary>
internal sealed class IdentifierCheck(ScenarioFile file)
{
    private const int IdCount = BusFrame.LargestStandardId + 1;

    private static readonly int[] CanOpenFunctions =
    [
        CiA.Emergency,
        CiA.TransmitPdo1,
        CiA.ReceivePdo1,
        CiA.TransmitPdo2,
        CiA.SdoResponse,
        CiA.SdoRequest,
        CiA.Heartbeat,
    ];

    /// <summary>One for each pair of senders. Of the two, the later is told to move.</summary>
    public IEnumerable<string> Clashes()
    {
        Sender[] nodes = [.. PerJoint.Of(Drive), .. Sensors(), Controller(), .. MitReplies()];
        Sender[] senders = [.. nodes, Host(nodes)];
        return from index in Enumerable.Range(0, senders.Length)
            let later = senders[index]
            from earlier in senders.Take(index)
            from id in earlier.Ids.Intersect(later.Ids).Take(1)
            select $"Identifier 0x{id & ~CanFrame.Extended:X3} belongs to {earlier.Name} and to {later.Name}. Set {later.Remedy}.";
    }

    private static IEnumerable<int> HostIds(int first) => Enumerable.Range(first, CanOptions.HostIdCount);

    private Sender Drive(int joint)
    {
        int node = file.Drives.NodeId[joint];
        IEnumerable<int> ids = file.Drives.Protocol switch
        {
            DriveProtocol.ODrive => Enumerable.Range(node << CanSimple.NodeShift, 1 << CanSimple.NodeShift),
            DriveProtocol.Mit => [node],
            DriveProtocol.Isobus => [FromController(Iso11783.ValveCommand + node)],
            _ => CanOpenFunctions.Select(function => function + node),
        };
        return new Sender(
            $"the drive of {file.QuotedName(joint)}",
            ids,
            $"the latter's drives.node_id = {FreeNodeId()}"
        );
    }

    private Sender Controller()
    {
        int[] ids = file.Drives switch
        {
            { Protocol: DriveProtocol.CanOpen } => [CiA.Nmt, CiA.Sync, CiA.Heartbeat + file.Can.NodeId],
            { UsesMitMode: true, Mit.Dialect: MitDialect.Damiao } => [Damiao.RegisterId],
            { Sensors: { } sensors } =>
            [
                CiA.Nmt,
                CiA.Sync,
                .. sensors.All.Select(sensor => sensor.MarkedId).Where(HasOurAddress),
            ],
            _ => [],
        };
        return new Sender("the controller", ids, $"can.node_id = {FreeNodeId()}");
    }

    private int FromController(int group) => Iso11783.Id(Iso11783.ControlPriority, group, file.Can.NodeId);

    private bool HasOurAddress(int id) => id < 0 && Iso11783.SenderOf(id) == file.Can.NodeId;

    /// <summary>A CANopen device may send several frames, and has one heartbeat.</summary>
    private IEnumerable<Sender> Sensors() =>
        from sensor in file.Drives.Sensors?.All ?? []
        group sensor by sensor.NodeId == 0 ? -sensor.Id : sensor.NodeId into device
        let first = device.First()
        let heartbeat = first.NodeId == 0 ? first.MarkedId : CiA.Heartbeat + first.NodeId
        select new Sender(
            $"the sensor of {file.QuotedName(first.Joint)}",
            device.Select(sensor => sensor.MarkedId).Append(heartbeat),
            "the latter's sensor.id or sensor.node_id to a free one"
        );

    /// <summary>They may share an identifier, because each names its actuator and they are asked in turn.</summary>
    private Sender[] MitReplies() =>
        file.Drives.UsesMitMode
            ? [new Sender("the actuators' replies", file.Drives.Mit.ReplyId, $"drives.reply_id = {FreeNodeId()}")]
            : [];

    private Sender Host(Sender[] others)
    {
        HashSet<int> taken = [.. others.SelectMany(sender => sender.Ids)];
        int free = Enumerable
            .Range(0, IdCount / CanOptions.HostIdCount)
            .Select(block => (CanOptions.DefaultHostId + block * CanOptions.HostIdCount) % IdCount)
            .First(first => !taken.Overlaps(HostIds(first)));
        return new Sender("the host protocol", HostIds(file.Can.HostId), $"can.host_id = 0x{free:X3}");
    }

    private int FreeNodeId() => Enumerable.Range(1, 127).Except([.. file.Drives.NodeId, file.Can.NodeId]).First();

    /// <param name="Remedy">The setting that moves it to free identifiers.</param>
    private sealed record Sender(string Name, IEnumerable<int> Ids, string Remedy);
}
