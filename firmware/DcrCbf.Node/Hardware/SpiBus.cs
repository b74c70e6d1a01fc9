namespace DcrCbf.Node.Hardware;

/// <summary>Sends words under one chip select.</summary>
public delegate void SpiWrite(ushort[] words);

/// <summary>Exchanges two arrays of equal length under one chip select.</summary>
public delegate void SpiTransfer(ushort[] write, ushort[] read);

/// <summary>
/// One SPI device in mode 0, which sends the low byte of each word first. Words, because nanoFramework's byte transfers
/// take a SpanByte and nanoCLR puts every struct on the heap. Delegates, because they bind straight to SpiDevice's
/// methods.
/// </summary>
public sealed class SpiBus
{
    public readonly SpiWrite Write;
    public readonly SpiTransfer Transfer;

    public SpiBus(SpiWrite write, SpiTransfer transfer)
    {
        Write = write;
        Transfer = transfer;
    }
}
