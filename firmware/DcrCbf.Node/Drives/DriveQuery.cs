using static DcrCbf.Node.Mcp2515;

namespace DcrCbf.Node;

/// <summary>What <see cref="QuickExchange"/> needs of one drive, prepared once.</summary>
public sealed class DriveQuery
{
    public readonly Drive Drive;
    public readonly ReadingMonitor Monitor;

    /// <summary>The words that load the remote request into buffer 1, and the command into its buffer.</summary>
    public readonly ushort[] Request, Command;

    public readonly int AnswerHeader;

    /// <summary>An ODrive's scaling.</summary>
    public readonly float JointPerTurn, Offset, GearRatio;

    public DriveQuery(Drive drive, ReadingMonitor monitor, int commandBuffer)
    {
        Drive = drive;
        Monitor = monitor;
        Request = Mcp2515Port.Address(new ushort[3], 1, drive.FeedbackId, RemoteBit | 8);
        Command = Mcp2515Port.Address(new ushort[5], commandBuffer, drive.CommandId, 4);
        AnswerHeader = Header(drive.FeedbackId, 8);
        if (drive is ODriveAxis axis)
        {
            JointPerTurn = axis.JointPerTurn;
            Offset = axis.Offset;
            GearRatio = axis.GearRatio;
        }
    }
}
