using System.Runtime.CompilerServices;
using DcrCbf.Node.Hardware;
using DcrCbf.Node.Settings;
using static DcrCbf.Node.Protocols.Isobus.Iso11783;

namespace DcrCbf.Node.Protocols.Isobus;

/// <summary>Claims the node's fixed address, defends it, and gives it up to a station with a lower NAME.</summary>
internal sealed class AddressClaim
{
    /// <summary>
    /// The upper half of the NAME: a fixed address, construction equipment, and neither device class nor function. The
    /// lower half has no manufacturer, and the host's identifier for an identity number.
    /// </summary>
    private const int UpperName = 0x30FEFF00;

    public readonly int Address;

    /// <summary>Whether the node may send from its address. After a loss it has one cycle to close its valves.</summary>
    public bool MaySend;

    public bool IsLost;

    private readonly int lowerName;
    private readonly int waitCycles;
    private int cyclesWaited;
    private bool isDue = true;

    public AddressClaim(NodeSettings settings)
    {
        Address = settings.ControllerNodeId;
        lowerName = settings.HostBaseId;
        waitCycles = 1000 * ClaimMilliseconds / settings.PeriodMicroseconds + 2;
    }

    /// <summary>Tries again for an address that was lost.</summary>
    public void Restart()
    {
        if (IsLost)
        {
            IsLost = false;
            MaySend = false;
            cyclesWaited = 0;
            isDue = true;
        }
    }

    public void BeginCycle(ICanPort port)
    {
        if (isDue || !MaySend)
        {
            Advance(port);
        }
    }

    public void Overhear(CanFrame frame)
    {
        int group = GroupOf(frame.Id);
        if (group == Request + Everyone || group == Request + Address)
        {
            isDue |= frame.Length >= 3 && (frame.Low & 0xFFFFFF) == AddressClaimed;
        }
        else if (group == AddressClaimed + Everyone && SenderOf(frame.Id) == Address && frame.Length == 8)
        {
            isDue = true;
            IsLost |= !Outranks(frame.Low, frame.High);
        }
    }

    /// <summary>Both halves of our NAME are positive, so a negative half is the higher one.</summary>
    private bool Outranks(int lower, int upper) =>
        upper == UpperName ? lower < 0 || lower > lowerName : upper < 0 || upper > UpperName;

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Advance(ICanPort port)
    {
        if (IsLost && MaySend && cyclesWaited > 0)
        {
            // The cycle in which the valves are closed.
            cyclesWaited = 0;
            return;
        }

        if (isDue)
        {
            isDue = false;
            int sender = IsLost ? NoAddress : Address;
            port.Send(Id(NetworkPriority, AddressClaimed + Everyone, sender), 8, lowerName, UpperName);
        }

        cyclesWaited += !IsLost && cyclesWaited < waitCycles ? 1 : 0;
        MaySend = !IsLost && cyclesWaited == waitCycles;
    }
}
