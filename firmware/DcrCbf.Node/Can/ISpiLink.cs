namespace DcrCbf.Node;

/// <summary>One full-duplex SPI device in mode 0.</summary>
internal interface ISpiLink
{
    /// <summary>
    /// Exchanges two arrays of equal length under one chip select, the low byte of each word first. Words, because
    /// nanoFramework's byte transfers take a SpanByte, and nanoCLR puts every struct on the heap.
    /// </summary>
    void Transfer(ushort[] write, ushort[] read);
}
