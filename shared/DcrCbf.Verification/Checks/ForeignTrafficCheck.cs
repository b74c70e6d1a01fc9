using DcrCbf.Dynamics;
using DcrCbf.Node.Can;
using DcrCbf.Node.Drives;
using DcrCbf.Node.Protocols;
using DcrCbf.Node.Settings;
using DcrCbf.Node.Traffic;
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
    private readonly Protocol protocol;
    private readonly AcceptanceFilter filter;
    private readonly double ownLoad;

    /// <param name="ownLoad">The share of the bus's time that the node, its drives and its host take.</param>
    public ForeignTrafficCheck(Scenario scenario, double ownLoad)
    {
        NodeSettings node = scenario.Firmware.NodeSettings;
        can = scenario.File.Can;
        protocol = ProtocolFactory.Create(node);
        filter = Inbox.Wanted(node, protocol);
        this.ownLoad = ownLoad;
    }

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

    private string Room() =>
        can.ForeignIds.Count > 0
            ? $"None of can.foreign_ids reaches the node. With them the bus is {ownLoad + can.ForeignLoad:P0} busy."
            : $"None is stated in can.foreign_ids. Other devices must avoid {Ranges(Reserved())}.";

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
        if (id > BusFrame.LargestStandardId)
        {
            return false;
        }

        bool isOwn = BelongsToADrive(id) || (id >= hostId && id < hostId + CanOptions.HostIdCount);
        var moved = new AcceptanceFilter(filter.DriveId, hostId, varyingBits: ~filter.Mask);
        return isOwn || (can.Controller == CanController.Mcp2515 && moved.Passes(id));
    }

    private bool BelongsToADrive(int id) =>
        PerJoint.Indices.Any(joint => ((id ^ protocol.FeedbackId(joint)) & protocol.NodeBits) == 0);
}
