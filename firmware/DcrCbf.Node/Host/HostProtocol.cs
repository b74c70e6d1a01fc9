using DcrCbf.Control;
using DcrCbf.Node.Settings;

namespace DcrCbf.Node.Host;

public enum HostCommand
{
    None,
    Arm,
    Stop,
    Clear,
}

/// <summary>
/// The messages between the host and the node, as offsets from the base identifier. docs/can.md has their layout.
/// </summary>
public static class HostProtocol
{
    public const int Command = 0;
    public const int Jog = 1;
    public const int Torque = 2;
    public const int Wall = 3;

    /// <summary>Of the first joint; the others follow.</summary>
    public const int Setpoint = 4;

    public const int Status = 8;
    public const int Disturbance = 9;
    public const int Position = 10;
    public const int Timing = 11;

    /// <summary>Goes before each status while a drive's refusal of its set-up stands.</summary>
    public const int Refusal = 12;

    /// <summary>Of one wall. Only a node with walls sends it.</summary>
    public const int WallStatus = 13;

    /// <summary>The step of a wall's value, in m or rad.</summary>
    public const float WallStep = 1e-4f;

    /// <summary>The most of those steps that a message carries.</summary>
    public const int MostWallSteps = (1 << 23) - 1;

    /// <summary>The step of the distance to a wall.</summary>
    public const float WallDistanceStep = 1e-3f;

    /// <summary>Stands for the distance to a wall while the node has no readings.</summary>
    public const int UnknownDistance = -(1 << 19);

    /// <summary>One telemetry frame goes out in this many cycles. A power of two.</summary>
    public const int TelemetryCycles = 4;

    /// <summary>The identifier bits in which the host's frames differ.</summary>
    public const int CommandIdBits = 7;

    /// <summary>The step of a reported position, in position steps.</summary>
    public const float ReportedPositionSteps = 256f;

    /// <summary>The rolling counter, in the upper four data bytes.</summary>
    public const int CounterBits = 15 << 20;

    /// <summary>The eight data bytes and the identifier add up to this, modulo 256.</summary>
    public const int CheckValue = 0xFF;

    private const int EvenBytes = 0x00FF00FF;

    /// <summary>The step of a reported disturbance: a torque, or a speed where the drives take one.</summary>
    public static float ReportedEstimateStep(NodeSettings settings, AxisSettings axis) =>
        0.25f * (settings.Command == DriveCommand.Torque ? axis.TorqueStep : axis.JogStep);

    public static int ByteSum(int id, int low, int high)
    {
        // Each half of this word sums four of the bytes.
        int halves = (low & EvenBytes) + ((low >> 8) & EvenBytes) + (high & EvenBytes) + ((high >> 8) & EvenBytes);
        return (halves + (halves >> 16) + id) & 0xFF;
    }

    /// <summary>A signed signal of up to 31 bits in the little-endian data.</summary>
    public static int Signal(int low, int high, int firstBit, int bits)
    {
        int endBit = firstBit + bits;
        if (endBit <= 32)
        {
            return (low << (32 - endBit)) >> (32 - bits);
        }

        if (firstBit >= 32)
        {
            return (high << (64 - endBit)) >> (32 - bits);
        }

        int bitsInLow = 32 - firstBit;
        int highPart = (high << (64 - endBit)) >> (64 - endBit);
        int lowPart = (low >> firstBit) & ((1 << bitsInLow) - 1);
        return (highPart << bitsInLow) | lowPart;
    }
}
