using System.Buffers.Binary;
using DcrCbf.IO;

namespace DcrCbf.Cli.Can;

/// <summary>Cuts bytes that arrive in pieces into BLF objects, which may have padding between them.</summary>
internal sealed class BlfObjects
{
    /// <summary>The signature, the header's size and version, the object's size and its type.</summary>
    private const int BaseHeaderBytes = 16;

    private const int SizeAt = 8;
    private const int MostPadding = 4;

    private ReadOnlyMemory<byte> pending;

    /// <summary>Whether the bytes so far end inside an object.</summary>
    public bool IsIncomplete => pending.Length > MostPadding;

    private static ReadOnlySpan<byte> Signature => "LOBJ"u8;

    /// <summary>The objects that this piece completes.</summary>
    /// <exception cref="FormatException">Something else stands where an object should.</exception>
    public IEnumerable<ReadOnlyMemory<byte>> Add(ReadOnlyMemory<byte> piece)
    {
        pending = (byte[])[.. pending.Span, .. piece.Span];
        while (FindNext() is { } size)
        {
            yield return pending[..size];
            pending = pending[size..];
        }
    }

    /// <summary>Drops the padding, and gives the size of the next object if all of it is there.</summary>
    private int? FindNext()
    {
        pending = pending.TrimStart((byte)0);
        if (pending.Length < MostPadding + BaseHeaderBytes)
        {
            return null;
        }

        int start = pending.Span[..(MostPadding + Signature.Length)].IndexOf(Signature);
        if (start < 0)
        {
            throw new FormatException();
        }

        pending = pending[start..];
        int size = BinaryPrimitives.ReadInt32LittleEndian(pending.Span[SizeAt..]);
        if (size is < BaseHeaderBytes or > InputLimits.LogBlockBytes)
        {
            throw new FormatException();
        }

        return size <= pending.Length ? size : null;
    }
}
