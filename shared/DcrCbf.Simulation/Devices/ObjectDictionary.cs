using DcrCbf.Node;

namespace DcrCbf.Simulation.Devices;

/// <summary>A CiA 402 drive's objects, with CiA 301's rules for changing them. A key is index·256 + sub-index.</summary>
internal sealed class ObjectDictionary
{
    public const int ControlWord = 0x604000,
        StatusWord = 0x604100,
        Mode = 0x606000,
        ActualPosition = 0x606400,
        ActualVelocity = 0x606C00;
    public const int TargetTorque = 0x607100,
        RatedTorque = 0x607600,
        ConsumerHeartbeat = 0x101601,
        ProducerHeartbeat = 0x101700,
        AbortConnection = 0x600700;

    // SDO abort codes.
    public const int BadCommand = 0x05040001,
        BadAccess = 0x06010000,
        ReadOnly = 0x06010002,
        NoObject = 0x06020000;
    public const int NotMappable = 0x06040041,
        MappingTooLong = 0x06040042,
        BadLength = 0x06070010,
        BadValue = 0x06090030;

    private static readonly int[] ReceiveMappable = [0x60400010, 0x60710010, 0x60600008],
        TransmitMappable = [0x60410010, 0x60640020, 0x606C0020];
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
            [0x605A00] = (2, 2),
            [0x60C201] = (1, 1),
            [0x60C202] = (1, 0xFD),
        };
        foreach (
            (int index, int id, int mapped) in new[]
            {
                (0x1400, CanOpen.ReceivePdo1, 0x60400010),
                (0x1800, CanOpen.TransmitPdo1, 0x60410010),
                (0x1801, CanOpen.TransmitPdo2, 0x60410010),
            }
        )
        {
            int mapping = index + 0x200 << 8;
            (entries[index << 8 | 1], entries[index << 8 | 2], entries[mapping]) = (
                (4, id + nodeId),
                (1, CanOpen.OnEvent),
                (1, 1)
            );
            (entries[mapping | 1], entries[mapping | 2], entries[mapping | 3]) = ((4, mapped), (4, 0), (4, 0));
        }

        Pdos = ReadPdos();
    }

    /// <summary>The receive PDO and the two transmit PDOs, as they are configured now.</summary>
    public Pdo[] Pdos { get; private set; }

    public int this[int key]
    {
        get => entries[key].Value;
        set => entries[key] = (entries[key].Size, value);
    }

    /// <summary>0 for an object that does not exist.</summary>
    public int SizeOf(int key) => entries.GetValueOrDefault(key).Size;

    /// <summary>Writes as an SDO would. Returns the abort code, or 0.</summary>
    public int Download(int key, int size, int value)
    {
        int index = key >> 8,
            sub = key & 0xFF;
        int refusal =
            SizeOf(key) == 0 ? NoObject
            : key is StatusWord or ActualPosition or ActualVelocity or RatedTorque ? ReadOnly
            : size != SizeOf(key) ? BadLength
            : key == Mode && value is not (0 or CanOpen.CyclicSynchronousTorque) ? BadValue
            : index is 0x1400 or 0x1800 or 0x1801 && sub == 1 && this[key] >= 0 && value >= 0 && value != this[key]
                ? BadValue
            : index is 0x1600 or 0x1A00 or 0x1A01 ? RefuseMapping(index, sub, value)
            : 0;
        if (refusal == 0)
        {
            this[key] = value;
            Pdos = ReadPdos();
        }

        return refusal;
    }

    private int RefuseMapping(int index, int sub, int value)
    {
        bool inUse = this[index - 0x200 << 8 | 1] >= 0 || (sub > 0 && this[index << 8] != 0);
        return inUse ? BadAccess
            : sub > 0 ? ((index == 0x1600 ? ReceiveMappable : TransmitMappable).Contains(value) ? 0 : NotMappable)
            : value > 3 || Enumerable.Range(1, value).Sum(entry => this[index << 8 | entry] & 0xFF) > 64
                ? MappingTooLong
            : Enumerable.Range(1, value).Any(entry => this[index << 8 | entry] == 0) ? NotMappable
            : 0;
    }

    private Pdo[] ReadPdos() =>
        Array.ConvertAll([0x1400, 0x1800, 0x1801], index => new Pdo(
            this[index << 8 | 1],
            this[index << 8 | 2],
            [.. Enumerable.Range(1, this[index + 0x200 << 8]).Select(entry => this[index + 0x200 << 8 | entry])]
        ));

    /// <param name="Id">Negative while the PDO is invalid.</param>
    /// <param name="Mapping">Each entry is a key·256 + its length in bits.</param>
    public sealed record Pdo(int Id, int Type, int[] Mapping);
}
