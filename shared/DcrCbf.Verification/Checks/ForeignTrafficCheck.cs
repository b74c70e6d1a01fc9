using DcrCbf.Dynamics;
using DcrCbf.Node.Drives;
using DcrCbf.Node.Hardware;
using DcrCbf.Node.Host;
using DcrCbf.Node.Protocols;
using DcrCbf.Node.Protocols.CanOpen;
using DcrCbf.Node.Protocols.Isobus;
using DcrCbf.Node.Settings;
using DcrCbf.Scenarios.Options;
using DcrCbf.Simulation;
using DcrCbf.Simulation.Bus;

namespace DcrCbf.Verification.Checks;

/// <summary>
/// Which identifiers other devices on the bus must avoid: the node's own, and those that an MCP2515's filters cannot
/// tell from them. Such frames would take the two receive buffers from the drives and the host.
/// </summary>
public sealed class ForeignTrafficCheck
{
    private const string Name = "other traffic";
    private const int IdCount = BusFrame.LargestStandardId + 1;

    private readonly CanOptions can;
    private readonly DriveOptions drives;
    private readonly Protocol protocol;
    private readonly double ownLoad;

    /// <param name="ownLoad">The share of the bus's time that the node, its drives and its host take.</param>
    public ForeignTrafficCheck(Scenario scenario, double ownLoad)
    {
        NodeSettings node = scenario.Firmware.NodeSettings;
        can = scenario.File.Can;
        drives = scenario.File.Drives;
        protocol = ProtocolFactory.Create(node);
        this.ownLoad = ownLoad;
    }

    private string ValveGroups => drives.UsesValves ? ", and must not command these valves" : "";

    public IEnumerable<Finding> Findings() => Finding.Of(Name, Basis.Proven, Room(), [Collisions(), Overload()]);

    /// <summary>The standard identifiers that no other device may use.</summary>
    public IEnumerable<int> Reserved() => Enumerable.Range(0, IdCount).Where(id => Collides(id, can.HostId));

    /// <summary>Ascending identifiers, with runs joined.</summary>
    private static string Ranges(IEnumerable<int> ids) =>
        string.Join(
            ", ",
            ids.Index()
                .GroupBy(id => id.Item - id.Index, id => id.Item)
                .Select(run => run.Count() == 1 ? $"0x{run.First():X3}" : $"0x{run.First():X3}-0x{run.Last():X3}")
        );

    private static bool Uses(SensorOptions sensor, int id) =>
        id == sensor.MarkedId || (sensor.NodeId != 0 && id is CiA.Nmt or CiA.Sync);

    private string Room() =>
        can.ForeignIds.Count > 0
            ? $"None of can.foreign_ids reaches the node. With them the bus is {ownLoad + can.ForeignLoad:P0} busy."
            : $"None is stated in can.foreign_ids. Other devices must avoid {Ranges(Reserved())}{ValveGroups}.";

    private string? Collisions()
    {
        int[] colliding = [.. can.ForeignIds.Where(id => Collides(id, can.HostId)).Order()];
        if (colliding.Length == 0)
        {
            return null;
        }

        string remedy = FreeHostId() is { } hostId
            ? $"Set can.host_id = 0x{hostId:X3}."
            : $"Change drives.node_id, or move that traffic to another bus or out of {Ranges(Reserved())}.";
        return $"The foreign identifiers {Ranges(colliding)} are the node's own or pass its filters. {remedy}";
    }

    private string? Overload() =>
        can.ForeignLoad > 0 && ownLoad + can.ForeignLoad > BusCheck.MostLoad
            ? $"With the foreign traffic the bus is {ownLoad + can.ForeignLoad:P0} busy, and should be at most "
                + $"{BusCheck.MostLoad:P0}. Raise can.bitrate or controller.period, "
                + "or move that traffic to another bus."
            : null;

    /// <summary>The first block from the present one on that suits both the drives and the foreign traffic.</summary>
    private int? FreeHostId() =>
        Enumerable
            .Range(0, IdCount / CanOptions.HostIdCount)
            .Select(block => (can.HostId + block * CanOptions.HostIdCount) % IdCount)
            .Where(hostId => !Enumerable.Range(hostId, CanOptions.HostIdCount).Any(BelongsToADrive))
            .Where(hostId => !can.ForeignIds.Any(id => Collides(id, hostId)))
            .Cast<int?>()
            .FirstOrDefault();

    private bool Collides(int id, int hostId)
    {
        int marked = id > BusFrame.LargestStandardId ? id | CanFrame.Extended : id;
        bool isOwn = BelongsToADrive(marked) || (id >= hostId && id < hostId + CanOptions.HostIdCount);
        return isOwn
            || (
                can.Controller == CanController.Mcp2515
                && protocol.Wanted(hostId, HostProtocol.CommandIdBits).Passes(marked)
            );
    }

    private bool BelongsToADrive(int id) =>
        PerJoint.Indices.Any(joint =>
            ((id ^ protocol.FeedbackId(joint)) & (protocol.NodeBits | CanFrame.Extended)) == 0
        ) || (drives.Sensors is { } sensors && (CommandsAValve(id) || sensors.All.Any(sensor => Uses(sensor, id))));

    /// <summary>A valve obeys any sender, so another's command would pass the filter by.</summary>
    private bool CommandsAValve(int id) => drives.NodeId.Contains(Iso11783.GroupOf(id) - Iso11783.ValveCommand);
}
