using System.Buffers.Binary;
using DcrCbf.IO;

namespace DcrCbf.Cli.Can;

/// <summary>
/// Streams a Vector BLF file: a header, then objects. Most are containers, whose contents join up to a second run of
/// objects, with the frames.
/// </summary>
internal sealed class BlfLog(StreamedFile file) : ILog
{
    private const int PieceBytes = 1 << 16;

    private readonly BlfObjects outer = new();
    private readonly BlfObjects inner = new();

    public bool BreaksOff => outer.IsIncomplete || inner.IsIncomplete;

    public static bool Claims(ReadOnlySpan<byte> head) =>
        head is [(byte)'L', (byte)'O', (byte)'G', (byte)'G', _, _, 0, 0, ..];

    public IEnumerable<(LogLine Line, SourceLocation Location)> Entries()
    {
        using IEnumerator<LogLine> lines = Objects().Select(bytes => BlfFormat.Parse(bytes.Span)).GetEnumerator();
        for (int number = 1; Advance(lines, number); number++)
        {
            yield return (lines.Current, new SourceLocation(file.Path, number));
        }
    }

    private bool Advance(IEnumerator<LogLine> lines, int number)
    {
        try
        {
            return lines.MoveNext();
        }
        catch (Exception error) when (error is InvalidDataException || LogLine.MeansUnreadable(error))
        {
            throw new SourceLocation(file.Path).Error($"this BLF file is damaged at its object number {number}.");
        }
    }

    private IEnumerable<ReadOnlyMemory<byte>> Objects() =>
        Pieces()
            .SelectMany(outer.Add)
            .SelectMany(bytes => BlfFormat.IsContainer(bytes.Span) ? inner.Add(BlfFormat.Unpack(bytes.Span)) : [bytes]);

    /// <summary>All that follows the header.</summary>
    private IEnumerable<ReadOnlyMemory<byte>> Pieces()
    {
        var buffer = new byte[PieceBytes];
        int headerBytes = BinaryPrimitives.ReadUInt16LittleEndian(file.Head[4..]);
        if (file.Read(buffer.AsSpan(0, headerBytes)) < headerBytes)
        {
            throw new SourceLocation(file.Path).Error("this BLF file ends inside its header.");
        }

        for (int count = file.Read(buffer); count > 0; count = file.Read(buffer))
        {
            yield return buffer.AsMemory(0, count);
        }
    }
}
