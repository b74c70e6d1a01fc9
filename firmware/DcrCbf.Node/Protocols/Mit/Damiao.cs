namespace DcrCbf.Node.Protocols.Mit;

/// <summary>The numbers that Damiao adds to MIT mode.</summary>
public static class Damiao
{
    /// <summary>A reply's first byte has the actuator's id in these bits, and its state above them.</summary>
    public const int IdBits = 0xF;

    public const int StateShift = 4;

    // States. All others are errors.
    public const int Disabled = 0;
    public const int Enabled = 1;

    /// <summary>All actuators listen to this identifier for questions about their registers.</summary>
    public const int RegisterId = 0x7FF;

    // Registers.
    public const int Timeout = 9;
    public const int ControlMode = 10;
    public const int PositionRange = 21;
    public const int VelocityRange = 22;
    public const int TorqueRange = 23;

    public const int MitMode = 1;
    public const int TimeoutCountsPerMillisecond = 20;

    /// <summary>The first word of the question for a register, and of its answer, whose second is the value.</summary>
    public static int ReadWord(int node, int register) => node | (0x33 << 16) | (register << 24);

    public static bool IsReadWord(int low, int node) => (low & 0xFFFFFF) == ReadWord(node, 0);
}
