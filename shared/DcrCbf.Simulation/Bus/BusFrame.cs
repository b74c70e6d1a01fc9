using System.Buffers.Binary;
using System.Globalization;
using DcrCbf.Node.Hardware;

namespace DcrCbf.Simulation.Bus;

/// <summary>A classic CAN frame on the desktop.</summary>
/// <param name="Data">Little-endian, and zero past the length.</param>
internal readonly record struct BusFrame(int Id, int Length, ulong Data, bool Remote = false, bool Extended = false)
{
    public const int MostBytes = 8;
    public const int LargestStandardId = 0x7FF;
    public const int LargestExtendedId = 0x1FFFFFFF;

    /// <summary>The bits that an extended identifier has below those of a standard one.</summary>
    public const int ExtensionBits = 18;

    public int Low => (int)Data;

    public int High => (int)(Data >> 32);

    /// <summary>With the gap after it, and as many stuff bits as it could have.</summary>
    public int Bits => (Extended ? 80 : 55) + (Remote ? 0 : 10 * Length);

    /// <summary>Whether the firmware's frames can stand for it. They have no extended remote request.</summary>
    public bool SuitsFirmware => !(Extended && Remote);

    /// <summary>The identifier as the firmware has it.</summary>
    public int MarkedId => Id | (Extended ? CanFrame.Extended : 0) | (Remote ? CanFrame.Remote : 0);

    /// <summary>The identifier in 29 bits, a standard one on top.</summary>
    public int AlignedId => Extended ? Id : Id << ExtensionBits;

    /// <summary>
    /// The lower one wins the bus: by identifier, then standard before extended, and data before remote.
    /// </summary>
    public long Priority => (long)AlignedId << 2 | (Extended ? 2L : 0) | (Remote ? 1L : 0);

    /// <summary>The data bytes in hexadecimal, as CAN tools write them.</summary>
    public string Hex
    {
        get
        {
            string allBytes = BinaryPrimitives.ReverseEndianness(Data).ToString("X16", CultureInfo.InvariantCulture);
            return Remote ? "" : allBytes[..(2 * Length)];
        }
    }

    /// <summary>The identifier in hexadecimal, as CAN tools write it.</summary>
    public string HexId => Id.ToString(Extended ? "X8" : "X3", CultureInfo.InvariantCulture);

    public static int LargestId(bool extended) => extended ? LargestExtendedId : LargestStandardId;

    /// <summary>A frame from the firmware's arguments.</summary>
    public static BusFrame Of(int id, int length, int low, int high = 0)
    {
        bool remote = id >= CanFrame.Remote;
        ulong given = (ulong)(uint)high << 32 | (uint)low;
        ulong sent = remote || length == 0 ? 0 : ulong.MaxValue >> (64 - 8 * length);
        return new BusFrame(id & LargestId(id < 0), length, given & sent, remote, Extended: id < 0);
    }

    public static BusFrame Of(int id, ReadOnlySpan<byte> bytes, bool extended)
    {
        Span<byte> padded = stackalloc byte[MostBytes];
        bytes.CopyTo(padded);
        return new BusFrame(id, bytes.Length, BinaryPrimitives.ReadUInt64LittleEndian(padded), Extended: extended);
    }

    /// <summary>A remote frame, which asks for this many bytes.</summary>
    public static BusFrame Request(int id, int length, bool extended) => new(id, length, 0, Remote: true, extended);

    /// <summary>A run of bits in the data.</summary>
    public int Field(int start, int bits) => (int)(Data >> start & ((1UL << bits) - 1));

    public void CopyTo(CanFrame frame)
    {
        frame.Id = MarkedId;
        frame.Length = Length;
        frame.Low = Low;
        frame.High = High;
    }

    /// <summary>As candump and cansend write it.</summary>
    public override string ToString() =>
        (Remote, Length) switch
        {
            (false, _) => $"{HexId}#{Hex}",
            (true, 0) => $"{HexId}#R",
            (true, _) => $"{HexId}#R{Length}",
        };
}
