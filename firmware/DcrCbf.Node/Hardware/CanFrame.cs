namespace DcrCbf.Node.Hardware;

/// <summary>A buffer for one classic CAN frame.</summary>
public sealed class CanFrame
{
    /// <summary>Added to the 11-bit identifier of a remote request.</summary>
    public const int Remote = 0x800;

    /// <summary>Added to a 29-bit identifier, which makes it negative. Such a frame is never a remote request.</summary>
    public const int Extended = int.MinValue;

    public int Id;
    public int Length;

    /// <summary>Data bytes 0 to 3 and 4 to 7, little-endian. Bytes past the length are undefined.</summary>
    public int Low;

    public int High;
}
