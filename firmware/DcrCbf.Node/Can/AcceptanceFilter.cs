namespace DcrCbf.Node.Can;

/// <summary>
/// The frames that the node wants: those that agree with one of two identifiers in the bits of a mask.
/// </summary>
internal sealed class AcceptanceFilter
{
    public const int AllBits = 0x7FF;

    public readonly int DriveId;
    public readonly int HostId;
    public readonly int Mask;

    public AcceptanceFilter(int driveId, int hostId, int varyingBits)
    {
        DriveId = driveId;
        HostId = hostId;
        Mask = AllBits & ~varyingBits;
    }

    public bool Passes(int id) => ((id ^ DriveId) & Mask) == 0 || ((id ^ HostId) & Mask) == 0;
}
