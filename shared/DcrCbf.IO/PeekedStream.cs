namespace DcrCbf.IO;

/// <summary>Shows the start of a stream before it is read, even where that is a pipe.</summary>
internal sealed class PeekedStream : Stream
{
    private readonly Stream source;
    private readonly byte[] head;
    private long position;

    public PeekedStream(Stream source)
    {
        this.source = source;
        var start = new byte[EncodingGuess.HeadLength];
        int length = source.ReadAtLeast(start, start.Length, throwOnEndOfStream: false);
        head = start[..length];
    }

    public ReadOnlySpan<byte> Head => head;

    /// <summary>The last four bytes that were read, as a little-endian number.</summary>
    public uint LastWord { get; private set; }

    public override bool CanRead => true;

    public override bool CanSeek => false;

    public override bool CanWrite => false;

    public override long Length => throw new NotSupportedException();

    public override long Position
    {
        get => position;
        set => throw new NotSupportedException();
    }

    public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

    public override int Read(Span<byte> buffer)
    {
        int count = position < head.Length ? ReadHead(buffer) : source.Read(buffer);
        foreach (byte value in buffer[Math.Max(0, count - sizeof(uint))..count])
        {
            LastWord = LastWord >> 8 | (uint)value << 24;
        }

        position += count;
        return count;
    }

    public override void Flush() { }

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    protected override void Dispose(bool disposing)
    {
        if (disposing)
        {
            source.Dispose();
        }

        base.Dispose(disposing);
    }

    private int ReadHead(Span<byte> buffer)
    {
        int count = Math.Min(buffer.Length, head.Length - (int)position);
        head.AsSpan((int)position, count).CopyTo(buffer);
        return count;
    }
}
