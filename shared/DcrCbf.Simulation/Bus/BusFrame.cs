using System.Buffers.Binary;
using System.Globalization;
using DcrCbf.Node;

namespace DcrCbf.Simulation.Bus;

/// <summary>A classic CAN frame on the desktop.</summary>
/// <param name="Data">Little-endian, and zero past the length.</param>
internal readonly record struct BusFrame(int Id, int Length, ulong Data, bool Remote = false, bool Extended = false)
{
    public int Low => (int)Data;

    public int High => (int)(Data >> 32);

    /// <summary>With the gap after it, and as many stuff bits as it could have.</summary>
    public int Bits => (Extended ? 80 : 55) + (Remote ? 0 : 10 * Length);

    /// <summary>The lower one wins the bus.</summary>
    public long Priority => (Extended ? 2L * Id + 1 : (long)Id << 19) * 2 + (Remote ? 1 : 0);

    /// <summary>The data bytes in hexadecimal, as CAN tools write them.</summary>
    public string Hex =>
        Remote
            ? ""
            : BinaryPrimitives.ReverseEndianness(Data).ToString("X16", CultureInfo.InvariantCulture)[..(2 * Length)];

    /// <summary>A frame from the firmware's arguments.</summary>
    public static BusFrame Of(int id, int length, int low, int high = 0)
    {
        bool remote = id >= CanFrame.Remote;
        ulong data = (ulong)(uint)high << 32 | (uint)low;
        return new(id & 0x7FF, length, remote || length == 0 ? 0 : data & ulong.MaxValue >> (64 - 8 * length), remote);
    }

    public static BusFrame Of(int id, ReadOnlySpan<byte> bytes, bool extended)
    {
        Span<byte> padded = stackalloc byte[8];
        bytes.CopyTo(padded);
        return new(id, bytes.Length, BinaryPrimitives.ReadUInt64LittleEndian(padded), Extended: extended);
    }

    public void CopyTo(CanFrame frame) =>
        (frame.Id, frame.Length, frame.Low, frame.High) = (Id | (Remote ? CanFrame.Remote : 0), Length, Low, High);

    /// <summary>As candump and cansend write it.</summary>
    public override string ToString() =>
        string.Create(
            CultureInfo.InvariantCulture,
            $"{Id.ToString(Extended ? "X8" : "X3", CultureInfo.InvariantCulture)}#{(Remote ? Length > 0 ? $"R{Length}" : "R" : Hex)}"
        );
}
