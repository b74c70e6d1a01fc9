using System.Diagnostics.CodeAnalysis;
using DcrCbf.Node.Protocols.CanOpen;
using DcrCbf.Simulation.Bus;

namespace DcrCbf.Simulation.Devices;

/// <summary>
/// A CiA 402 drive's objects, with CiA 301's rules for changing them. A key is index·256 + sub-index.
/// </summary>
internal sealed class ObjectDictionary
{
    public const int ConsumerHeartbeat = 0x1016_01;
    public const int ProducerHeartbeat = 0x1017_00;
    public const int AbortConnection = 0x6007_00;
    public const int ControlWord = 0x6040_00;
    public const int StatusWord = 0x6041_00;
    public const int Mode = 0x6060_00;
    public const int ActualPosition = 0x6064_00;
    public const int ActualVelocity = 0x606C_00;
    public const int TargetTorque = 0x6071_00;
    public const int RatedTorque = 0x6076_00;
    private const int QuickStopOption = 0x605A_00;
    private const int InterpolationPeriod = 0x60C2_01;
    private const int InterpolationExponent = 0x60C2_02;

    // The PDOs' communication parameters, and the offsets from them to their parts.
    private const int ReceivePdo1 = 0x1400_00;
    private const int TransmitPdo1 = 0x1800_00;
    private const int TransmitPdo2 = 0x1801_00;
    private const int PdoId = 1;
    private const int PdoType = 2;

    /// <summary>The number of mapped objects. Their entries follow it.</summary>
    private const int PdoMapping = 0x0200_00;

    private const int MostMapped = 3;

    public static readonly MappedObject MappedPosition = new(ActualPosition, 32);
    private static readonly MappedObject[] ReceiveMappable =
    [
        new(ControlWord, 16),
        new(TargetTorque, 16),
        new(Mode, 8),
    ];
    private static readonly MappedObject[] TransmitMappable =
    [
        new(StatusWord, 16),
        MappedPosition,
        new(ActualVelocity, 32),
    ];

    private readonly Dictionary<int, (int Size, int Value)> entries;

    public ObjectDictionary(int nodeId, int ratedTorque)
    {
        entries = new()
        {
            [ControlWord] = (2, 0),
            [StatusWord] = (2, 0),
            [Mode] = (1, 0),
            [ActualPosition] = (4, 0),
            [ActualVelocity] = (4, 0),
            [TargetTorque] = (2, 0),
            [RatedTorque] = (4, ratedTorque),
            [ConsumerHeartbeat] = (4, 0),
            [ProducerHeartbeat] = (2, 0),
            [AbortConnection] = (2, 0),
            [QuickStopOption] = (2, 2),
            [InterpolationPeriod] = (1, 1),
            [InterpolationExponent] = (1, 0xFD),
        };
        AddPdo(ReceivePdo1, CiA.ReceivePdo1 + nodeId, ReceiveMappable[0]);
        AddPdo(TransmitPdo1, CiA.TransmitPdo1 + nodeId, TransmitMappable[0]);
        AddPdo(TransmitPdo2, CiA.TransmitPdo2 + nodeId, TransmitMappable[0]);
        ReadPdos();
    }

    public Pdo ReceivePdo { get; private set; }

    public Pdo[] TransmitPdos { get; private set; }

    public int this[int key]
    {
        get => entries[key].Value;
        set => entries[key] = (entries[key].Size, value);
    }

    /// <summary>In bytes; 0 for an object that does not exist.</summary>
    public int SizeOf(int key) => entries.GetValueOrDefault(key).Size;

    /// <summary>Writes as an SDO would.</summary>
    public SdoAbort Download(int key, int size, int value)
    {
        SdoAbort refusal = Refusal(key, size, value);
        if (refusal == SdoAbort.None)
        {
            this[key] = value;
            ReadPdos();
        }

        return refusal;
    }

    private static bool IsPdo(int key) => key is ReceivePdo1 or TransmitPdo1 or TransmitPdo2;

    private SdoAbort Refusal(int key, int size, int value)
    {
        int subIndex = key & 0xFF;
        int mappedPdo = key - subIndex - PdoMapping;
        return key switch
        {
            _ when SizeOf(key) == 0 => SdoAbort.NoObject,
            StatusWord or ActualPosition or ActualVelocity or RatedTorque => SdoAbort.ReadOnly,
            _ when size != SizeOf(key) => SdoAbort.BadLength,
            Mode when value is not (0 or CiA.CyclicSynchronousTorque) => SdoAbort.BadValue,
            _ when IsPdo(key - PdoId) => IdRefusal(this[key], value),
            _ when IsPdo(mappedPdo) && subIndex == 0 => CountRefusal(mappedPdo, value),
            _ when IsPdo(mappedPdo) => EntryRefusal(mappedPdo, MappedObject.Of(value)),
            _ => SdoAbort.None,
        };
    }

    /// <summary>A PDO has to be made invalid before it may take another identifier.</summary>
    private static SdoAbort IdRefusal(int present, int wanted) =>
        present >= 0 && wanted >= 0 && wanted != present ? SdoAbort.BadValue : SdoAbort.None;

    private SdoAbort CountRefusal(int pdo, int count)
    {
        if (ReadPdo(pdo).IsValid)
        {
            return SdoAbort.BadAccess;
        }

        if (count > MostMapped || Mapping(pdo, count).Sum(mapped => mapped.Bits) > 8 * BusFrame.MostBytes)
        {
            return SdoAbort.MappingTooLong;
        }

        return Mapping(pdo, count).Any(mapped => mapped.Entry == 0) ? SdoAbort.NotMappable : SdoAbort.None;
    }

    /// <summary>An entry may change only while the PDO is invalid and maps nothing.</summary>
    private SdoAbort EntryRefusal(int pdo, MappedObject wanted)
    {
        if (ReadPdo(pdo) is not { IsValid: false, Mapping: [] })
        {
            return SdoAbort.BadAccess;
        }

        MappedObject[] mappable = pdo == ReceivePdo1 ? ReceiveMappable : TransmitMappable;
        return mappable.Contains(wanted) ? SdoAbort.None : SdoAbort.NotMappable;
    }

    private void AddPdo(int pdo, int id, MappedObject mapped)
    {
        entries[pdo + PdoId] = (4, id);
        entries[pdo + PdoType] = (1, CiA.OnEvent);
        entries[pdo + PdoMapping] = (1, 1);
        for (int entry = 1; entry <= MostMapped; entry++)
        {
            entries[pdo + PdoMapping + entry] = (4, entry == 1 ? mapped.Entry : 0);
        }
    }

    [MemberNotNull(nameof(ReceivePdo), nameof(TransmitPdos))]
    private void ReadPdos()
    {
        ReceivePdo = ReadPdo(ReceivePdo1);
        TransmitPdos = [ReadPdo(TransmitPdo1), ReadPdo(TransmitPdo2)];
    }

    private Pdo ReadPdo(int pdo) => new(this[pdo + PdoId], this[pdo + PdoType], Mapping(pdo, this[pdo + PdoMapping]));

    private MappedObject[] Mapping(int pdo, int count) =>
        [.. Enumerable.Range(1, count).Select(entry => MappedObject.Of(this[pdo + PdoMapping + entry]))];
}
