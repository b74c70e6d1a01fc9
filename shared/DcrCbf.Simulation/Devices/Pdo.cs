using DcrCbf.Node.Protocols.CanOpen;

namespace DcrCbf.Simulation.Devices;

/// <summary>An object that a PDO carries.</summary>
/// <param name="Key">As in <see cref="ObjectDictionary"/>.</param>
internal readonly record struct MappedObject(int Key, int Bits)
{
    /// <summary>As an entry of a mapping parameter holds it.</summary>
    public int Entry => Key << 8 | Bits;

    public static MappedObject Of(int entry) => new(entry >> 8, entry & 0xFF);
}

/// <summary>A process data object, as it is configured now.</summary>
/// <param name="Id">Negative while the PDO is invalid.</param>
/// <param name="Type">The transmission type.</param>
internal sealed record Pdo(int Id, int Type, MappedObject[] Mapping)
{
    private const int LastSynchronousType = 240;
    private const int FirstEventType = 254;

    public int Bits { get; } = Mapping.Sum(mapped => mapped.Bits);

    public bool IsValid => Id >= 0;

    /// <summary>Whether a received one takes effect only at the next SYNC.</summary>
    public bool WaitsForSync => Type <= LastSynchronousType;

    public bool IsSampledOnSync => IsValid && Type is CiA.OnSync or CiA.SampledOnSyncSentOnRequest;

    public bool IsSampledOnRequest => Type > CiA.SampledOnSyncSentOnRequest;

    public bool IsSentOnEvent => IsValid && Type >= FirstEventType;
}
