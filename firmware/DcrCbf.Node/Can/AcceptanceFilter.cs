using DcrCbf.Node.Hardware;

namespace DcrCbf.Node.Can;

/// <summary>
/// The frames that the node wants: those that agree with one of two identifiers in the bits of a mask, which covers
/// the first eleven bits of either kind. ISOBUS adds some rare ones.
/// </summary>
internal sealed class AcceptanceFilter
{
    public const int AllBits = 0x7FF;

    /// <summary>The bits that an extended identifier has after its first eleven.</summary>
    public const int ExtensionBits = 18;

    public readonly int DriveId;
    public readonly int HostId;
    public readonly int Mask;

    /// <summary>None, or four extended identifiers that count in the bits of <see cref="RareMask"/>.</summary>
    public int[] RareIds = new int[0];

    public int RareMask;

    public AcceptanceFilter(int driveId, int hostId, int varyingBits)
    {
        DriveId = driveId;
        HostId = hostId;
        Mask = AllBits & ~varyingBits;
    }

    public bool HasExtendedIds => RareIds.Length > 0;

    public static int FirstBits(int id) => (id < 0 ? id >> ExtensionBits : id) & AllBits;

    public bool Passes(int id)
    {
        foreach (int rare in RareIds)
        {
            if (((id ^ rare) & (RareMask | CanFrame.Extended)) == 0)
            {
                return true;
            }
        }

        return Agrees(id, DriveId) || Agrees(id, HostId);
    }

    private bool Agrees(int id, int wanted) =>
        (id < 0) == (wanted < 0) && ((FirstBits(id) ^ FirstBits(wanted)) & Mask) == 0;
}
