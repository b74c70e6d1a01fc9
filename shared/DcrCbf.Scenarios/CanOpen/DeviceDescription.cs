using DcrCbf.Node.Protocols.CanOpen;

namespace DcrCbf.Scenarios.CanOpen;

/// <summary>What one CANopen drive has of the objects that matter to the node.</summary>
/// <param name="Path">Its EDS or DCF file. Null for the drive that is assumed without one.</param>
/// <param name="Bitrates">In bit/s. Empty where they are not stated.</param>
public sealed record DeviceDescription(string? Path, IReadOnlyDictionary<int, ObjectEntry> Entries, int[] Bitrates)
{
    /// <summary>Its PDOs, the receiving ones first.</summary>
    public PdoSlot[] Pdos { get; } =
    [
        .. from key in Entries.Keys.Order()
        let slot = PdoSlot.Owning(key)
        where slot?.IdKey == key
        select slot.GetValueOrDefault(),
    ];

    /// <summary>Whether its TPDOs may be polled. A maker rules that out by a bit in their identifiers.</summary>
    public bool AnswersRemoteRequests => Pdos.Any(AnswersRemoteRequestsFor);

    /// <summary>Null for an object that the drive does not have.</summary>
    public ObjectEntry? this[int key] => Entries.GetValueOrDefault(key);

    /// <summary>0 where none is stated.</summary>
    public int ValueOf(int key) => this[key]?.Value ?? 0;

    public bool CanHold(int key, int value) => this[key]?.CanHold(value) ?? false;

    public bool IsWritable(int key) => this[key]?.Writable ?? false;

    public bool RunsAt(int bitrate) => Bitrates.Length == 0 || Bitrates.Contains(bitrate);

    /// <summary>Many files leave the supported modes open, and those deny none.</summary>
    public bool HasMode(int mode)
    {
        int modes = ValueOf(ObjectKey.SupportedModes);
        return modes == 0 || mode <= 0 || (modes >> (mode - 1) & 1) != 0;
    }

    public bool AnswersRemoteRequestsFor(PdoSlot pdo) =>
        pdo.Transmits
        && (ValueOf(pdo.IdKey) & PdoSlot.NoRemoteRequestBit) == 0
        && CanHold(pdo.TypeKey, CiA.SampledOnSyncSentOnRequest);
}
