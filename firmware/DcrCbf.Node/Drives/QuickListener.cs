using static DcrCbf.Node.Mcp2515;

namespace DcrCbf.Node;

/// <summary>The usual traffic between cycles through an MCP2515: nothing, or one frame, which is mostly the host's.</summary>
public sealed class QuickListener
{
    private readonly Mcp2515Port port;
    private readonly DriveBus bus;
    private readonly HostReceiver host;
    private readonly SpiTransfer transfer;
    private readonly ushort[] readStatus, status = new ushort[1], readFrame, frame;
    private readonly CanFrame other = new CanFrame();
    private readonly int hostHeader;

    public QuickListener(Mcp2515Port port, DriveBus bus, HostReceiver host, int hostBaseId)
    {
        this.port = port;
        this.bus = bus;
        this.host = host;
        transfer = port.Spi.Transfer;
        readStatus = port.StatusRequest;
        readFrame = port.FirstFrameRequest;
        frame = port.Reply;
        hostHeader = Header(hostBaseId, 8);
    }

    /// <summary>Takes one frame, if there is one.</summary>
    public void Listen()
    {
        ushort[] words;
        bool idle = port.Idle;
        if (!idle && !port.KnowsOfNoFrame)
        {
            bus.Listen();
            return;
        }

        transfer(readStatus, words = status);
        int bits = words[0] & BusyBits;
        if (!idle && (bits & ~OnlyFirstBuffer) == 0)
        {
            port.Settle();
        }

        if (bits != OnlyFirstBuffer)
        {
            if ((bits & ReceivedBits << 8) != 0)
            {
                bus.Listen();
            }

            return;
        }

        transfer(readFrame, words = frame);
        bits = (words[0] & 0xFF00 | words[1] & 0xF8 | (words[2] & 0x0F00) << 8) ^ hostHeader;
        if ((bits & ~(HostProtocol.CommandIdBits << 5)) == 0)
        {
            host.Take(bits >> 5, words[3] | words[4] << 16, words[5] | words[6] << 16);
        }
        else if (port.Unpack(other))
        {
            bus.Dispatch(other);
        }
    }
}
