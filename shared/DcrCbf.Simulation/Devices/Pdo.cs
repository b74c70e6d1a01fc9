using DcrCbf.Node.Protocols.CanOpen;
using DcrCbf.Scenarios.CanOpen;

namespace DcrCbf.Simulation.Devices;

/// <summary>A process data object that is turned on, as it is configured now.</summary>
/// <param name="Type">The transmission type.</param>
internal sealed record Pdo(int Id, int Type, bool AllowsRemoteRequests, MappedObject[] Mapping)
{
    private const int LastSynchronousType = 240;
    private const int FirstEventType = 254;

    public int Bits { get; } = Mapping.Sum(mapped => mapped.Bits);

    /// <summary>Whether a received one takes effect only at the next SYNC.</summary>
    public bool WaitsForSync => Type <= LastSynchronousType;

    public bool IsSampledOnSync => Type <= CiA.SampledOnSyncSentOnRequest;

    public bool IsSentOnEvent => Type >= FirstEventType;

    /// <summary>A synchronous type is the number of SYNCs from one frame to the next.</summary>
    public bool IsDueAt(long syncCount) => Type is >= CiA.OnSync and <= LastSynchronousType && syncCount % Type == 0;
}
