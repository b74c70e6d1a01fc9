using System;

namespace DcrCbf.Node;

/// <summary>Works out an MCP2515's bit timing and acceptance filters as register values.</summary>
public sealed class Mcp2515Setup
{
    /// <summary>CNF1 in bits 16 to 23, CNF2 in 8 to 15 and CNF3 in 0 to 7, which is their order by address.</summary>
    public readonly int Timing;

    public readonly int Bitrate;

    /// <summary>The identifier bits in which all wanted frames agree with one of the two filters.</summary>
    public readonly int Mask;

    public readonly int DriveFilter, HostFilter;

    public Mcp2515Setup(int crystalHertz, int bitrate, NodeSettings node)
    {
        Timing = BitTiming(crystalHertz, bitrate);
        if (Timing == 0)
        {
            throw new ArgumentException("This crystal cannot make this bit rate.");
        }

        Bitrate = bitrate;
        HostFilter = node.HostBaseId;
        bool odrive = node.Protocol == DriveProtocol.ODrive;
        int shift = odrive ? ODriveAxis.NodeShift : 0;
        DriveFilter = node.Axes[0].NodeId << shift | (odrive ? ODriveAxis.Heartbeat : 0);
        int varying = HostProtocol.CommandIdBits | (odrive ? ODriveAxis.Heartbeat ^ ODriveAxis.EncoderEstimates : CanOpen.FunctionBits);
        for (int i = 1; i < 4; i++)
        {
            varying |= (node.Axes[i].NodeId ^ node.Axes[0].NodeId) << shift;
        }

        Mask = 0x7FF & ~varying;
    }

    /// <summary>The timing with the most quanta, from 16 down to 8, and a sample point near 87.5 %; 0 if there is none.</summary>
    public static int BitTiming(int crystalHertz, int bitrate)
    {
        for (int quanta = 16; quanta >= 8 && bitrate > 0 && bitrate <= 1000000; quanta--)
        {
            int divisor = 2 * quanta * bitrate;
            int prescaler = crystalHertz / divisor;
            if (prescaler >= 1 && prescaler <= 64 && prescaler * divisor == crystalHertz)
            {
                // Phase 2 has its least length of two quanta, and the jump width of one stays below it.
                const int ExplicitPhase2 = 0x80;
                int phase1 = (quanta - 3) / 2, propagation = quanta - 3 - phase1;
                return (prescaler - 1) << 16 | (ExplicitPhase2 | (phase1 - 1) << 3 | (propagation - 1)) << 8 | 1;
            }
        }

        return 0;
    }
}
