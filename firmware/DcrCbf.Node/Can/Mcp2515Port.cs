using System;
using System.Runtime.CompilerServices;
using DcrCbf.Node.Hardware;
using static DcrCbf.Node.Can.Mcp2515;

namespace DcrCbf.Node.Can;

/// <summary>
/// The MCP2515 as a CAN port. Sending takes two transfers and receiving one, plus a status read that serves both.
/// </summary>
internal sealed class Mcp2515Port : ICanPort
{
    private const int TransmitPollLimit = 1000;

    /// <summary>A change of mode waits for the frame on the wire, and joining the bus for eleven quiet bits.</summary>
    private const int ModePollLimit = 16;

    /// <summary>Our three frames, and five more that may win the bus from them, at 135 bits each.</summary>
    private const int TransmitTimeoutBits = 8 * 135;

    /// <summary>Four failed attempts. A frame that only waits for a busy bus has none.</summary>
    private const int FailingTransmitErrors = 32;

    private readonly Mcp2515Spi chip;
    private readonly IBoard board;
    private readonly AcceptanceFilter filter;
    private readonly int timing;
    private readonly int transmitTimeoutMicroseconds;

    private bool configured;

    /// <summary>
    /// Whether sending has been given up until the next check, so that a dead bus costs one timeout a cycle.
    /// </summary>
    private bool stalled = true;

    /// <summary>Whether frames have not gone out in time since the last check.</summary>
    private bool timedOut;

    /// <summary>The chip sends its highest buffer first, so filling them downward keeps frames in order.</summary>
    private int freeBuffers;

    /// <summary>The receive buffers that are known to hold a frame, as the status byte's bits.</summary>
    private int fullBuffers;

    public Mcp2515Port(SpiBus spi, IBoard board, int crystalHertz, int bitrate, AcceptanceFilter filter)
    {
        timing = Mcp2515Timing.Find(crystalHertz, bitrate);
        if (timing == Mcp2515Timing.Impossible)
        {
            throw new ArgumentException("This crystal cannot make this bit rate.");
        }

        chip = new Mcp2515Spi(spi, filter.HasExtendedIds);
        this.board = board;
        this.filter = filter;
        transmitTimeoutMicroseconds = TransmitTimeoutBits * 1000 / (bitrate / 1000);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    public CanHealth Check()
    {
        if (!configured)
        {
            configured = Configure();
            stalled = !configured;
            return configured ? CanHealth.Good : CanHealth.Missing;
        }

        chip.ReadHealth(out int interrupts, out int errors, out _, out int control);
        if (control != Running)
        {
            Forget();
            return CanHealth.Missing;
        }

        stalled = false;
        if ((errors & (BusOffBit | OverflowBits)) != 0 || (interrupts & MessageErrorBit) != 0 || timedOut)
        {
            return Recover(errors);
        }

        return (interrupts & ReceivedBits) == 0 ? CanHealth.Quiet : CanHealth.Good;
    }

    public void Send(int id, int length, int low, int high)
    {
        if (freeBuffers == 0 && !AwaitTransmissions())
        {
            return;
        }

        freeBuffers--;
        chip.LoadFrame(freeBuffers, id, length, low, high);
        chip.RequestToSend(freeBuffers);
    }

    public bool Receive(CanFrame frame)
    {
        int full = fullBuffers;
        if (full == 0 && configured)
        {
            full = PollBuffers();
        }

        if (full == 0)
        {
            return false;
        }

        // The first buffer fills first, and rolls over into the second.
        fullBuffers = full & (full - 1);
        return chip.ReadFrame((full & FirstReceivedBit) != 0, frame);
    }

    /// <summary>Notes whether all frames have gone, and returns the receive buffers that are full.</summary>
    private int PollBuffers()
    {
        int status = chip.ReadStatus();
        if ((status & TransmitPendingBits) == 0)
        {
            freeBuffers = TransmitBuffers;
        }

        return status & ReceivedBits;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private bool AwaitTransmissions()
    {
        if (stalled)
        {
            return false;
        }

        int start = 0;
        for (int poll = 0; poll < TransmitPollLimit; poll++)
        {
            PollBuffers();
            if (freeBuffers > 0)
            {
                return true;
            }

            if (poll == 0)
            {
                start = board.Microseconds();
            }
            else if (board.Microseconds() - start > transmitTimeoutMicroseconds)
            {
                break;
            }
        }

        timedOut = true;
        Stall();
        return false;
    }

    private CanHealth Recover(int errors)
    {
        bool unacknowledged = KeepsFailing();
        timedOut = false;
        chip.Modify(InterruptFlags, MessageErrorBit, 0);
        if ((errors & BusOffBit) != 0)
        {
            // The chip rejoins the bus by itself. It must not bring old commands along.
            Stall();
            return CanHealth.BusOff;
        }

        if (unacknowledged)
        {
            // Nor must old commands go out when the cable is plugged in again.
            Stall();
            return CanHealth.Unacknowledged;
        }

        if ((errors & OverflowBits) == 0)
        {
            return CanHealth.Good;
        }

        chip.Modify(ErrorFlags, OverflowBits, 0);
        return CanHealth.Overflow;
    }

    /// <summary>
    /// Without an acknowledge the chip tries for ever, and never goes bus-off. Its error count falls only as frames go
    /// out, so the count means something only while one is stuck.
    /// </summary>
    private bool KeepsFailing()
    {
        bool stuck = timedOut || (chip.ReadStatus() & TransmitPendingBits) != 0;
        return stuck && chip.ReadTransmitErrors() >= FailingTransmitErrors;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Stall()
    {
        for (int buffer = 0; buffer < TransmitBuffers; buffer++)
        {
            chip.Abort(buffer);
        }

        stalled = true;
        freeBuffers = 0;
    }

    private void Forget()
    {
        configured = false;
        stalled = true;
        freeBuffers = 0;
        fullBuffers = 0;
    }

    /// <summary>Sets every register that the driver relies on, whatever state the chip is in.</summary>
    private bool Configure()
    {
        Stall();
        chip.Modify(CanControl, 0xFF, ConfigurationMode);
        if (!AwaitMode(ConfigurationMode, out _))
        {
            return false;
        }

        chip.WriteRegisters(Timing3, timing);
        WriteFilters();
        chip.Modify(Receive0Control, 0xFF, RolloverBit);
        chip.Modify(Receive1Control, 0xFF, 0);
        chip.Modify(InterruptFlags, 0xFF, 0);
        chip.Modify(ErrorFlags, OverflowBits, 0);
        chip.Modify(CanControl, 0xFF, Running);
        return AwaitMode(NormalMode, out int control) && control == Running;
    }

    /// <summary>
    /// All but the rare frames enter by the first buffer's two filters, because only from there can they roll over.
    /// </summary>
    private void WriteFilters()
    {
        chip.WriteIdentifier(Mask0, filter.Mask);
        chip.WriteIdentifier(Filter0, filter.DriveId);
        chip.WriteIdentifier(Filter1, filter.HostId);

        chip.WriteIdentifier(
            Mask1,
            filter.HasExtendedIds ? filter.RareMask | CanFrame.Extended : AcceptanceFilter.AllBits
        );
        chip.WriteIdentifier(Filter2, SecondBufferId(0));
        chip.WriteIdentifier(Filter3, SecondBufferId(1));
        chip.WriteIdentifier(Filter4, SecondBufferId(2));
        chip.WriteIdentifier(Filter5, SecondBufferId(3));
    }

    /// <summary>A filter cannot be turned off, so a spare one repeats the host's.</summary>
    private int SecondBufferId(int index) => filter.HasExtendedIds ? filter.RareIds[index] : filter.HostId;

    private bool AwaitMode(int mode, out int control)
    {
        control = 0;
        for (int poll = 0; poll < ModePollLimit; poll++)
        {
            chip.ReadHealth(out _, out _, out int status, out control);
            if ((status & ModeBits) == mode)
            {
                return true;
            }
        }

        return false;
    }
}
