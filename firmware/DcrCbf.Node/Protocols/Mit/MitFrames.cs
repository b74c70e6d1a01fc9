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

    /// <summary>The counts of a gain run from zero to this one, for the stiffness and the damping below.</summary>
    public const int MostGainCount = 0xFFF;

    public const float MostStiffness = 500f;
    public const float MostDamping = 5f;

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

    /// <summary>The first word of a command with gains. All arguments here are counts.</summary>
    public static int TargetWord(int position, int velocity, int stiffness) =>
        (position >> 8)
        | ((position & 0xFF) << 8)
        | ((velocity >> 4) << 16)
        | (velocity << 28)
        | ((stiffness >> 8) << 24);

    /// <summary>What the gains add to a <see cref="TorqueWord"/>.</summary>
    public static int GainWord(int stiffness, int damping) =>
        (stiffness & 0xFF) | ((damping >> 4) << 8) | ((damping & 0xF) << 20);

    /// <summary>The second word of an order.</summary>
    public static int OrderWord(int code) => (code << 24) | 0xFFFFFF;

    public static int CommandedTorque(int high) => ((high >> 8) & 0xF00) | ((high >> 24) & 0xFF);

    public static int CommandedVelocity(int low) => ((low >> 12) & 0xFF0) | ((low >> 28) & 0xF);

    public static int RepliedPosition(int low) => (low & 0xFF00) | ((low >> 16) & 0xFF);

    public static int RepliedVelocity(int low, int high) => ((low >> 20) & 0xFF0) | ((high >> 4) & 0xF);

    public static int RepliedTorque(int high) => ((high & 0xF) << 8) | ((high >> 8) & 0xFF);
}
