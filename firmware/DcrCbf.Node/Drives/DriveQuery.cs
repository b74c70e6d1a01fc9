using static DcrCbf.Node.Mcp2515;

namespace DcrCbf.Node;

/// <summary>
/// One drive's command, request and answer through an MCP2515, in words that are prepared once.
/// It handles the usual cycle, and leaves anything else to <see cref="Mcp2515Port"/>.
/// </summary>
internal sealed class DriveQuery
{
    /// <summary>Whether the last query that failed has waited its time already. The caller resets it.</summary>
    public bool TimedOut;

    private const int PollLimit = 500;

    /// <summary>The status once the answer is in buffer 0 and all else is quiet, in the reply's high byte.</summary>
    private const int StatusBits = (ReceivedBits | TransmitPendingBits) << 8, OnlyAnswer = 1 << 8;

    private readonly Drive drive;
    private readonly Mcp2515Port port;
    private readonly IBoard board;
    private readonly SpiWrite write;
    private readonly SpiTransfer transfer;
    private readonly int answerHeader, timeout;

    // The chip sends its highest buffer first, so a command in buffer 2 goes out before the request in buffer 1.
    private readonly ushort[] request, command, sendRequest = { RequestToSend | 2 }, sendBoth = { RequestToSend | 6 };
    private readonly ushort[] readStatus = { ReadStatus }, status = new ushort[1], readAnswer = new ushort[7], answer;

    public DriveQuery(Drive drive, Mcp2515Port port, IBoard board, int commandBuffer, int timeoutMicroseconds)
    {
        this.drive = drive;
        this.port = port;
        this.board = board;
        write = port.Spi.Write;
        transfer = port.Spi.Transfer;
        timeout = timeoutMicroseconds;
        answer = port.Reply;
        answerHeader = drive.FeedbackId << 5 | 8 << 16;
        readAnswer[0] = ReadReceiveBuffer;
        request = Mcp2515Port.Address(new ushort[3], 1, drive.FeedbackId, RemoteBit | 8);
        command = Mcp2515Port.Address(new ushort[5], commandBuffer, drive.CommandId, 4);
    }

    /// <summary>Puts the command for a torque into its transmit buffer, which must be free.</summary>
    public void Load(float torque)
    {
        int data = drive.Encode(torque);
        ushort[] words = command;
        words[3] = (ushort)data;
        words[4] = (ushort)(data >> 16);
        write(words);
    }

    /// <summary>Sends the remote request, behind a command in buffer 2 if there is one. False unless the answer has come, and was offered to the monitor and admitted.</summary>
    public bool Ask(bool behindCommand, bool offer)
    {
        if (!port.Idle && !port.Refresh())
        {
            port.Send(drive.FeedbackId | CanFrame.Remote, 8, 0, 0);
            return drive.Answered = false;
        }

        ushort[] words;
        write(request);
        write(behindCommand ? sendBoth : sendRequest);
        transfer(readStatus, words = status);
        if ((words[0] & StatusBits) != OnlyAnswer && !Wait())
        {
            port.Resume(false);
            return drive.Answered = false;
        }

        // SIDH; SIDL with its remote and extended flags; the length.
        transfer(readAnswer, words = answer);
        if ((words[0] & 0xFF00 | words[1] & 0xF8 | (words[2] & 0x0F00) << 8) != answerHeader)
        {
            port.Resume(true);
            return drive.Answered = false;
        }

        return drive.TakeReading(words[3] | words[4] << 16, words[5] | words[6] << 16, offer);
    }

    /// <summary>Polls until a frame has come. True if all else is quiet then.</summary>
    private bool Wait()
    {
        ushort[] reply = status;
        int start = board.Microseconds();
        for (int poll = 1; poll < PollLimit && (reply[0] & ReceivedBits << 8) == 0; poll++)
        {
            if ((poll & 3) == 0 && (TimedOut = board.Microseconds() - start > timeout))
            {
                break;
            }

            transfer(readStatus, reply);
        }

        return (reply[0] & StatusBits) == OnlyAnswer;
    }
}
