namespace DcrCbf.Scenarios.CanOpen;

/// <summary>The objects of CiA 301 and CiA 402 that matter to the node. A key is index·256 + sub-index.</summary>
public static class ObjectKey
{
    public const int SyncId = 0x1005_00;
    public const int SyncPeriod = 0x1006_00;
    public const int ConsumerHeartbeat = 0x1016_01;
    public const int ProducerHeartbeat = 0x1017_00;
    public const int AbortConnection = 0x6007_00;
    public const int ControlWord = 0x6040_00;
    public const int StatusWord = 0x6041_00;
    public const int QuickStopOption = 0x605A_00;
    public const int Mode = 0x6060_00;
    public const int ActualPosition = 0x6064_00;
    public const int ActualVelocity = 0x606C_00;
    public const int TargetTorque = 0x6071_00;
    public const int MaxTorque = 0x6072_00;
    public const int RatedTorque = 0x6076_00;
    public const int VelocityUnit = 0x60A9_00;
    public const int InterpolationPeriod = 0x60C2_01;
    public const int InterpolationExponent = 0x60C2_02;
    public const int PositiveTorqueLimit = 0x60E0_00;
    public const int NegativeTorqueLimit = 0x60E1_00;
    public const int TargetVelocity = 0x60FF_00;
    public const int SupportedModes = 0x6502_00;

    private static readonly Dictionary<int, string> Names = new()
    {
        [SyncId] = "SYNC identifier",
        [SyncPeriod] = "SYNC period",
        [ConsumerHeartbeat] = "consumer heartbeat time",
        [ProducerHeartbeat] = "producer heartbeat time",
        [AbortConnection] = "abort connection option",
        [ControlWord] = "control word",
        [StatusWord] = "status word",
        [QuickStopOption] = "quick stop option",
        [Mode] = "mode of operation",
        [ActualPosition] = "position",
        [ActualVelocity] = "velocity",
        [TargetTorque] = "target torque",
        [MaxTorque] = "max torque",
        [RatedTorque] = "rated torque",
        [VelocityUnit] = "velocity unit",
        [InterpolationPeriod] = "interpolation period",
        [InterpolationExponent] = "interpolation exponent",
        [PositiveTorqueLimit] = "positive torque limit",
        [NegativeTorqueLimit] = "negative torque limit",
        [TargetVelocity] = "target velocity",
        [SupportedModes] = "supported modes",
    };

    private static readonly HashSet<int> Indices = [.. Names.Keys.Select(Index)];

    public static int Of(int index, int subIndex) => index << 8 | subIndex;

    public static int Index(int key) => key >> 8;

    public static int SubIndex(int key) => key & 0xFF;

    /// <summary>Whether an index holds one of these objects, or belongs to a PDO.</summary>
    public static bool Matters(int index) => Indices.Contains(index) || PdoSlot.Owning(Of(index, 0)) is not null;

    /// <summary>As messages name an object: "0x6071 (target torque)".</summary>
    public static string Describe(int key)
    {
        string address = SubIndex(key) == 0 ? $"0x{Index(key):X4}" : $"0x{Index(key):X4}:{SubIndex(key):X2}";
        string? name = Names.GetValueOrDefault(key) ?? PdoSlot.Owning(key)?.NameOf(key);
        return name is null ? address : $"{address} ({name})";
    }
}
