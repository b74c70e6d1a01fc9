namespace DcrCbf.Node.Protocols.Mit;

/// <summary>
/// The frames of MIT mode. Their fields run from the highest bit of the first byte on, so they lie across the
/// little-endian words of a frame.
/// </summary>
public static class MitFrames
{
    public const int PositionBits = 16;
    public const int VelocityBits = 12;
    public const int TorqueBits = 12;

    /// <summary>The first word of a command that is all torque: position and velocity zero, and no stiffness.</summary>
    public const int TorqueOnly = unchecked((int)0xF07FFF7F);

    /// <summary>The first word of an order. An order is seven bytes of ones, and one of the codes below.</summary>
    public const int Order = -1;

    public const int Enable = 0xFC;
    public const int Disable = 0xFD;

    /// <summary>Damiao's alone. Other actuators take it for a command with everything at its maximum.</summary>
    public const int ClearError = 0xFB;

    /// <summary>The second word of a command without damping.</summary>
    public static int TorqueWord(int count) => ((count & 0xF00) << 8) | (count << 24);

    /// <summary>The second word of an order.</summary>
    public static int OrderWord(int code) => (code << 24) | 0xFFFFFF;

    public static int CommandedTorque(int high) => ((high >> 8) & 0xF00) | ((high >> 24) & 0xFF);

    public static int RepliedPosition(int low) => (low & 0xFF00) | ((low >> 16) & 0xFF);

    public static int RepliedVelocity(int low, int high) => ((low >> 20) & 0xFF0) | ((high >> 4) & 0xF);

    public static int RepliedTorque(int high) => ((high & 0xF) << 8) | ((high >> 8) & 0xFF);
}
