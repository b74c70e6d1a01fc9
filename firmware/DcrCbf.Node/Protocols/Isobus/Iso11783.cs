using DcrCbf.Node.Hardware;

namespace DcrCbf.Node.Protocols.Isobus;

/// <summary>The numbers of ISO 11783 that the node uses: parts 3 and 5 for the network, and part 7 for valves.</summary>
public static class Iso11783
{
    // Parameter groups. A valve's number is added to the first two, and the addressee to the others.
    public const int EstimatedFlow = 0xFE10;
    public const int ValveCommand = 0xFE30;
    public const int Request = 0xEA00;
    public const int AddressClaimed = 0xEE00;

    public const int MostValveNumber = 15;

    // Addresses.
    public const int NoAddress = 0xFE;
    public const int Everyone = 0xFF;

    /// <summary>The identifier bits that hold the parameter group.</summary>
    public const int GroupBits = 0x3FFFF << 8;

    // Priorities.
    public const int ControlPriority = 3;
    public const int NetworkPriority = 6;

    // A valve's states, in the lower half of the third byte.
    public const int Blocked = 0;
    public const int Extend = 1;
    public const int Retract = 2;
    public const int Floating = 3;
    public const int Error = 14;

    /// <summary>A command's flow at full spool, in steps of 0.4 %.</summary>
    public const int FullFlow = 250;

    /// <summary>Between two of a valve's reports of its estimated flow.</summary>
    public const int ReportMilliseconds = 100;

    /// <summary>From a claim until its address may be used.</summary>
    public const int ClaimMilliseconds = 250;

    /// <summary>A word of reserved bits.</summary>
    public const int Reserved = -1;

    /// <summary>A command's first word without flow and state: the fail-safe mode "block", and reserved bits.</summary>
    private const int BlockOnFailure = unchecked((int)0xFF30FF00);

    public static int Id(int priority, int group, int sender) =>
        CanFrame.Extended | (priority << 26) | (group << 8) | sender;

    /// <summary>−1 for a standard identifier.</summary>
    public static int GroupOf(int id) => id < 0 ? (id & GroupBits) >> 8 : -1;

    public static int SenderOf(int id) => id & 0xFF;

    public static int CommandWord(int state, int flow) => BlockOnFailure | (state << 16) | flow;

    /// <summary>From the first word of a command or a report.</summary>
    public static int StateOf(int low) => (low >> 16) & 0xF;
}
