namespace DcrCbf.Node;

public enum HostCommand
{
    None,
    Arm,
    Stop,
    Clear,
}

/// <summary>The messages between the host and the node, as offsets from the base identifier. docs/can.md has their layout.</summary>
public static class HostProtocol
{
    public const int Command = 0, Jog = 1, Torque = 2, Setpoint = 4;
    public const int Status = 8, Disturbance = 9, Position = 10, Timing = 11;

    /// <summary>One telemetry frame goes out in this many cycles. A power of two.</summary>
    public const int TelemetryCycles = 4;

    /// <summary>The identifier bits in which the host's frames differ.</summary>
    public const int CommandIdBits = 7;

    /// <summary>Telemetry steps, in position steps and in torque steps.</summary>
    public const float ReportedPositionSteps = 256f, ReportedTorqueSteps = 0.25f;

    /// <summary>The rolling counter, in the upper four data bytes.</summary>
    public const int CounterBits = 15 << 20;

    /// <summary>The eight data bytes and the identifier add up to this, modulo 256.</summary>
    public const int CheckValue = 0xFF;

    public static int ByteSum(int id, int low, int high)
    {
        int pairs = (low & 0xFF00FF) + (low >> 8 & 0xFF00FF) + (high & 0xFF00FF) + (high >> 8 & 0xFF00FF);
        return (pairs + (pairs >> 16) + id) & 0xFF;
    }
}
