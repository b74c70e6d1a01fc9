using System.Buffers.Binary;
using DcrCbf.Node.Hardware;
using DcrCbf.Node.Protocols.CanOpen;
using DcrCbf.Scenarios.Toml;

namespace DcrCbf.Scenarios.Options;

public enum SensorKind
{
    Encoder,

    /// <summary>On the link that the joint moves.</summary>
    Inclinometer,

    /// <summary>On the link that carries the joint, such as an excavator's house for its boom.</summary>
    BaseInclinometer,
}

public enum ByteOrder
{
    Little,
    Big,
}

/// <summary>One [[sensor]] table. Its defaults are those of a CiA 406 encoder that answers each SYNC.</summary>
public sealed class SensorOptions
{
    private const int LargestStandardId = 0x7FF;
    private const int FrameBits = 64;

    /// <summary>Sixteen bits a turn, or a tenth of a millimetre.</summary>
    private const double UsualScale = Math.Tau / 65536;

    public SensorOptions(Section section, int joint)
    {
        Source = section;
        Joint = joint;
        Kind = section.Choice<SensorKind>("kind") ?? SensorKind.Encoder;
        Interval = section.Number("interval", new Bounds(1e-3, 0.1)) ?? 0;
        int? id = section.Integer("id", 1, 0x1FFFFFFF);
        NodeId = section.Integer("node_id", 1, 127) ?? (id is null ? joint + 1 : 0);
        Id = id ?? NodeId + (AnswersSync ? CiA.TransmitPdo2 : CiA.TransmitPdo1);
        ByteOrder = section.Choice<ByteOrder>("byte_order") ?? ByteOrder.Little;
        StartBit = section.Integer("start_bit", 0, FrameBits - 1) ?? (IsBigEndian ? 7 : 0);
        Bits = section.Integer("bits", 8, 32) ?? 32;
        Signed = section.Flag("signed") ?? false;
        Scale = section.Number("scale", new Bounds(-1, 1)) ?? UsualScale;
        Offset = section.Number("offset", Bounds.Position) ?? 0;
        WrapsAt = section.Integer("wraps_at", 16, 1 << 30) ?? 1L << Bits;
        HasErrorCodes = section.Flag("error_codes") ?? (IsExtended && !Signed && Bits % 8 == 0);
        RefuseContradictions();
    }

    public Section Source { get; }

    public int Joint { get; }

    public SensorKind Kind { get; }

    /// <summary>One of more than 11 bits is an extended one.</summary>
    public int Id { get; }

    /// <summary>0 unless it is a CANopen device.</summary>
    public int NodeId { get; }

    /// <summary>Between its frames, in s; 0 where it answers each SYNC.</summary>
    public double Interval { get; }

    public ByteOrder ByteOrder { get; }

    /// <summary>As in a DBC file: the lowest bit of a little-endian count, and the highest of a big-endian one.</summary>
    public int StartBit { get; }

    public int Bits { get; }

    public bool Signed { get; }

    /// <summary>The angle is the count times this, plus the offset.</summary>
    public double Scale { get; }

    public double Offset { get; }

    /// <summary>How many different counts there are.</summary>
    public long WrapsAt { get; }

    public bool HasErrorCodes { get; }

    public bool AnswersSync => Interval == 0;

    public bool IsExtended => Id > LargestStandardId;

    public bool IsBigEndian => ByteOrder == ByteOrder.Big;

    /// <summary>As the firmware's frames have it.</summary>
    public int MarkedId => IsExtended ? Id | CanFrame.Extended : Id;

    /// <summary>With the frame's eight bytes read as one number in their byte order.</summary>
    public int LowestBit => IsBigEndian ? FrameBits - 8 - StartBit / 8 * 8 + StartBit % 8 - (Bits - 1) : StartBit;

    /// <summary>The bytes that a frame needs to hold the count.</summary>
    public int Length => ((IsBigEndian ? FrameBits - LowestBit : LowestBit + Bits) + 7) / 8;

    /// <summary>How old its reading can be, in s. One frame may be lost.</summary>
    public double Age => 2 * Interval;

    /// <summary>
    /// The count around which an inclinometer's lie: the middle of its field. In a field of many turns it is that of a
    /// level link, near which float32 is fine.
    /// </summary>
    public double InclinometerMiddle =>
        WrapsAt * Math.Abs(Scale) > 4 * Math.Tau ? Math.Round(-Offset / Scale)
        : Signed ? 0
        : WrapsAt / 2;

    /// <summary>The count's bits in a frame's little-endian data.</summary>
    public ulong Place(long count)
    {
        ulong placed = (ulong)(count & ((1L << Bits) - 1)) << LowestBit;
        return IsBigEndian ? BinaryPrimitives.ReverseEndianness(placed) : placed;
    }

    /// <summary>The nearest count, from 0 up to where it wraps.</summary>
    public long CountAt(double angle) => ((long)Math.Round((angle - Offset) / Scale) % WrapsAt + WrapsAt) % WrapsAt;

    private void RefuseContradictions()
    {
        if (Math.Abs(Scale) < 1e-10)
        {
            throw Source.Error("scale", "cannot be zero. It is the angle of one count, in rad.");
        }

        if (LowestBit < 0 || LowestBit + Bits > FrameBits)
        {
            throw Source.Error("start_bit", $"of {StartBit} leaves no room for {Bits} bits in a frame of eight bytes.");
        }

        if (AnswersSync && NodeId == 0)
        {
            throw Source.Error("interval", "is missing. Only a CANopen sensor, which has a node_id, answers a SYNC.");
        }

        if (Source.Has("wraps_at") && (Signed || WrapsAt > 1L << Bits))
        {
            throw Source.Error("wraps_at", $"needs an unsigned count, and should be at most {1L << Bits}.");
        }

        if (HasErrorCodes && (Signed || Bits % 8 != 0))
        {
            throw Source.Error("error_codes", "are J1939's, and need an unsigned count of whole bytes.");
        }
    }
}
