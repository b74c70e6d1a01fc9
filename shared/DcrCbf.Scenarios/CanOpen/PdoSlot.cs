namespace DcrCbf.Scenarios.CanOpen;

/// <summary>Where one PDO's parameters lie in a drive's dictionary.</summary>
/// <param name="Number">From 1.</param>
public readonly record struct PdoSlot(bool Transmits, int Number)
{
    // The parts of a PDO's identifier object.
    public const int InvalidBit = int.MinValue;
    public const int NoRemoteRequestBit = 1 << 30;
    public const int IdBits = 0x7FF;

    private const int FirstReceiveIndex = 0x1400;
    private const int FirstTransmitIndex = 0x1800;

    /// <summary>In each direction. As many mapping parameters follow the communication parameters.</summary>
    private const int MostPdos = 0x200;

    public int IdKey => ObjectKey.Of(Index, 1);

    public int TypeKey => ObjectKey.Of(Index, 2);

    public int InhibitTimeKey => ObjectKey.Of(Index, 3);

    /// <summary>Of the number of mapped objects.</summary>
    public int CountKey => ObjectKey.Of(Index + MostPdos, 0);

    private int Index => (Transmits ? FirstTransmitIndex : FirstReceiveIndex) + Number - 1;

    /// <summary>Null for an object that is no PDO's parameter.</summary>
    public static PdoSlot? Owning(int key)
    {
        int index = ObjectKey.Index(key);
        bool owned = index is >= FirstReceiveIndex and < FirstTransmitIndex + 2 * MostPdos;
        return owned ? new PdoSlot(index >= FirstTransmitIndex, index % MostPdos + 1) : null;
    }

    /// <param name="place">From 0.</param>
    public int EntryKey(int place) => CountKey + 1 + place;

    public bool IsMapping(int key) => key >= CountKey;

    public string NameOf(int key) =>
        key switch
        {
            _ when key == IdKey => $"{this}'s identifier",
            _ when key == TypeKey => $"{this}'s transmission type",
            _ when IsMapping(key) => $"{this}'s mapping",
            _ => $"a parameter of {this}",
        };

    public override string ToString() => $"{(Transmits ? "TPDO" : "RPDO")} {Number}";
}
