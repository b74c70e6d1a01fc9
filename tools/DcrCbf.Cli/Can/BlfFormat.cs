using System.IO.Compression;
using DcrCbf.IO;
using DcrCbf.Simulation.Bus;
using static System.Buffers.Binary.BinaryPrimitives;
using static DcrCbf.Cli.Can.LogLine;

namespace DcrCbf.Cli.Can;

/// <summary>
/// Reads one object of a Vector BLF file. Vector publishes no specification; the layouts are those on which python-can
/// and the library vector_blf agree.
/// </summary>
internal static class BlfFormat
{
    private const uint ExtendedBit = 0x80000000;

    private enum ObjectType
    {
        Message = 1,
        Error = 2,
        Container = 10,
        ExtendedError = 73,
        Message2 = 86,
        FdMessage = 100,
        FdMessage64 = 101,
        FdError64 = 104,
    }

    public static bool IsContainer(ReadOnlySpan<byte> bytes) => TypeOf(bytes) == ObjectType.Container;

    /// <summary>A container's content: the next piece of the run of objects that all containers hold.</summary>
    public static byte[] Unpack(ReadOnlySpan<byte> container)
    {
        const int Stored = 0;
        const int Zlib = 2;
        int method = ReadUInt16LittleEndian(container[16..]);
        int length = ReadInt32LittleEndian(container[24..]);
        byte[] packed = container[32..].ToArray();
        if (method == Stored)
        {
            return packed;
        }

        if (method != Zlib || length is < 0 or > InputLimits.LogBlockBytes)
        {
            throw new FormatException();
        }

        // Room for one more byte makes the stream reach its checksum, and shows a length that is too small.
        var content = new byte[length + 1];
        using var stream = new ZLibStream(new MemoryStream(packed), CompressionMode.Decompress);
        int count = stream.ReadAtLeast(content, content.Length, throwOnEndOfStream: false);
        return count <= length ? content[..count] : throw new FormatException();
    }

    public static LogLine Parse(ReadOnlySpan<byte> bytes) =>
        TypeOf(bytes) switch
        {
            ObjectType.Message or ObjectType.Message2 => ParseMessage(bytes, dataAt: 8),
            ObjectType.FdMessage => ParseFdMessage(bytes),
            ObjectType.FdMessage64 => ParseFdMessage64(bytes),
            ObjectType.Error or ObjectType.ExtendedError or ObjectType.FdError64 => new ErrorFrame(),
            _ => new OtherEvent(),
        };

    private static ObjectType TypeOf(ReadOnlySpan<byte> bytes) => (ObjectType)ReadInt32LittleEndian(bytes[12..]);

    private static ReadOnlySpan<byte> BodyOf(ReadOnlySpan<byte> bytes) => bytes[ReadUInt16LittleEndian(bytes[4..])..];

    /// <summary>In s from the start of the measurement.</summary>
    private static double TimeOf(ReadOnlySpan<byte> bytes)
    {
        const int InTensOfMicroseconds = 1;
        double ticksPerSecond = ReadInt32LittleEndian(bytes[16..]) == InTensOfMicroseconds ? 1e5 : 1e9;
        return ReadUInt64LittleEndian(bytes[24..]) / ticksPerSecond;
    }

    /// <summary>The body has the channel in two bytes, then the flags, the length code and the identifier.</summary>
    private static Classic ParseMessage(ReadOnlySpan<byte> bytes, int dataAt)
    {
        const int RemoteBit = 0x80;
        ReadOnlySpan<byte> body = BodyOf(bytes);
        bool remote = (body[2] & RemoteBit) != 0;
        BusFrame frame = Build(ReadUInt32LittleEndian(body[4..]), code: body[3], remote, body[dataAt..]);
        return new Classic(frame, TimeOf(bytes), Channel: $"{ReadUInt16LittleEndian(body)}");
    }

    /// <summary>A channel that can carry CAN FD logs its classic frames in this form too.</summary>
    private static LogLine ParseFdMessage(ReadOnlySpan<byte> bytes)
    {
        const int FdBit = 0x01;
        int fdFlags = BodyOf(bytes)[13];
        return (fdFlags & FdBit) != 0 ? new FdFrame() : ParseMessage(bytes, dataAt: 20);
    }

    /// <summary>The body starts with one byte each for the channel, the length code and the count of bytes.</summary>
    private static LogLine ParseFdMessage64(ReadOnlySpan<byte> bytes)
    {
        const int RemoteBit = 0x10;
        const int FdBit = 0x1000;
        ReadOnlySpan<byte> body = BodyOf(bytes);
        int flags = ReadInt32LittleEndian(body[12..]);
        if ((flags & FdBit) != 0 || body[2] > BusFrame.MostBytes)
        {
            return new FdFrame();
        }

        bool remote = (flags & RemoteBit) != 0;
        BusFrame frame = Build(ReadUInt32LittleEndian(body[4..]), code: body[1], remote, body[40..]);
        return new Classic(frame, TimeOf(bytes), Channel: $"{body[0]}");
    }

    private static BusFrame Build(uint id, int code, bool remote, ReadOnlySpan<byte> data)
    {
        int length = Math.Min(code, BusFrame.MostBytes);
        uint number = id & BusFrame.LargestExtendedId;
        bool extended = (id & ExtendedBit) != 0 || number > BusFrame.LargestStandardId;
        return Frame(number, extended, length, remote ? null : data[..length].ToArray());
    }
}
