using DcrCbf.Node.Protocols.CanOpen;
using DcrCbf.Scenarios.CanOpen;
using DcrCbf.Simulation.Bus;

namespace DcrCbf.Simulation.Devices;

/// <summary>The objects of a drive's description, with CiA 301's rules for changing them.</summary>
internal sealed class ObjectDictionary
{
    private const int MostBits = 8 * BusFrame.MostBytes;

    private readonly DeviceDescription device;
    private readonly Dictionary<int, int> values;

    public ObjectDictionary(DeviceDescription device)
    {
        this.device = device;
        values = device.Entries.Keys.ToDictionary(key => key, device.ValueOf);
        ReadPdos();
    }

    public Pdo[] ReceivePdos { get; private set; } = [];

    public Pdo[] TransmitPdos { get; private set; } = [];

    /// <summary>As the drive itself reads and writes it. An object that nothing has set is 0.</summary>
    public int this[int key]
    {
        get => values.GetValueOrDefault(key);
        set => values[key] = value;
    }

    /// <summary>Why an SDO cannot reach an object, if it cannot.</summary>
    public SdoAbort Absence(int key)
    {
        if (device[key] is not null)
        {
            return SdoAbort.None;
        }

        bool hasIndex = device.Entries.Keys.Any(other => ObjectKey.Index(other) == ObjectKey.Index(key));
        return hasIndex ? SdoAbort.NoSubIndex : SdoAbort.NoObject;
    }

    /// <summary>In bytes, of an object that exists.</summary>
    public int SizeOf(int key) => device.Entries[key].Size;

    /// <summary>Writes as an SDO would.</summary>
    public SdoAbort Download(int key, int size, int bits)
    {
        if (device[key] is not { } entry)
        {
            return Absence(key);
        }

        int value = entry.FromBits(bits);
        SdoAbort refusal = Refusal(key, entry, size, value);
        if (refusal == SdoAbort.None)
        {
            this[key] = value;
            ReadPdos();
        }

        return refusal;
    }

    private static SdoAbort Unless(bool allowed, SdoAbort refusal) => allowed ? SdoAbort.None : refusal;

    private SdoAbort Refusal(int key, ObjectEntry entry, int size, int value) =>
        key switch
        {
            _ when !entry.Writable => SdoAbort.ReadOnly,
            _ when size != entry.Size => SdoAbort.BadLength,
            _ when !entry.Allows(value) => SdoAbort.BadValue,
            ObjectKey.Mode => Unless(device.HasMode(value), SdoAbort.BadValue),
            _ when PdoSlot.Owning(key) is { } pdo => PdoRefusal(pdo, key, value),
            _ => SdoAbort.None,
        };

    private SdoAbort PdoRefusal(PdoSlot pdo, int key, int value) =>
        key switch
        {
            _ when key == pdo.IdKey => Unless(MayTakeId(pdo, value), SdoAbort.BadValue),
            _ when key == pdo.TypeKey => Unless(MayTakeType(pdo, value), SdoAbort.BadValue),
            _ when !pdo.IsMapping(key) => SdoAbort.None,

            // A drive whose PDO cannot be made invalid lets it be mapped as it is.
            _ when IsValid(pdo) && device.IsWritable(pdo.IdKey) => SdoAbort.BadAccess,
            _ when key == pdo.CountKey => CountRefusal(pdo, value),
            _ => EntryRefusal(pdo, MappedObject.Of(value)),
        };

    /// <summary>A valid PDO keeps its identifier, and none gains remote requests that its file denies.</summary>
    private bool MayTakeId(PdoSlot pdo, int wanted)
    {
        bool moves = IsValid(pdo) && wanted >= 0 && wanted != this[pdo.IdKey];
        bool gainsRequests = (device.ValueOf(pdo.IdKey) & ~wanted & PdoSlot.NoRemoteRequestBit) != 0;
        return !moves && !(pdo.Transmits && gainsRequests);
    }

    private bool MayTakeType(PdoSlot pdo, int type) =>
        type switch
        {
            CiA.SampledOnSyncSentOnRequest => device.AnswersRemoteRequestsFor(pdo),
            CiA.OnRequest => pdo.Transmits && (AllowsRemoteRequests(pdo) || !device.IsWritable(pdo.IdKey)),
            _ => true,
        };

    private SdoAbort CountRefusal(PdoSlot pdo, int count)
    {
        MappedObject[] mapping = Mapping(pdo, count);
        if ((count > 0 && device[pdo.EntryKey(count - 1)] is null) || mapping.Sum(mapped => mapped.Bits) > MostBits)
        {
            return SdoAbort.MappingTooLong;
        }

        return Unless(mapping.All(mapped => mapped.Entry != 0), SdoAbort.NotMappable);
    }

    /// <summary>An entry may change only while the PDO maps nothing.</summary>
    private SdoAbort EntryRefusal(PdoSlot pdo, MappedObject wanted)
    {
        if (this[pdo.CountKey] != 0)
        {
            return SdoAbort.BadAccess;
        }

        bool mappable =
            device[wanted.Key] is { Mappable: true } entry
            && 8 * entry.Size == wanted.Bits
            && (pdo.Transmits || entry.Writable);
        return Unless(mappable, SdoAbort.NotMappable);
    }

    private bool IsValid(PdoSlot pdo) => (this[pdo.IdKey] & PdoSlot.InvalidBit) == 0;

    private bool AllowsRemoteRequests(PdoSlot pdo) => (this[pdo.IdKey] & PdoSlot.NoRemoteRequestBit) == 0;

    private void ReadPdos()
    {
        ReceivePdos = ReadPdos(transmit: false);
        TransmitPdos = ReadPdos(transmit: true);
    }

    private Pdo[] ReadPdos(bool transmit) =>
        [
            .. from slot in device.Pdos
            where slot.Transmits == transmit && IsValid(slot)
            let mapping = Mapping(slot, this[slot.CountKey])
            let pdo = new Pdo(
                this[slot.IdKey] & PdoSlot.IdBits,
                this[slot.TypeKey],
                AllowsRemoteRequests(slot),
                mapping
            )
            where pdo.Bits is > 0 and <= MostBits
            select pdo,
        ];

    private MappedObject[] Mapping(PdoSlot pdo, int count) =>
        [
            .. Enumerable
                .Range(0, Math.Clamp(count, 0, MostBits))
                .Select(place => MappedObject.Of(this[pdo.EntryKey(place)])),
        ];
}
