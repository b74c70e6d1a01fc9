namespace DcrCbf.Node.Protocols.ODrive;

/// <summary>The numbers of ODrive's CANSimple protocol that the node uses.</summary>
public static class CanSimple
{
    public const int NodeShift = 5;
    public const int NodeBits = 0x3F << NodeShift;
    public const int CommandBits = (1 << NodeShift) - 1;

    /// <summary>The longest time between two heartbeats that an axis may be set to, and its default.</summary>
    public const int HeartbeatMilliseconds = 100;

    // Commands. The one that 0.6.x calls Get_Error is Get_Motor_Error on 0.5.6.
    public const int Heartbeat = 0x01;
    public const int GetError = 0x03;
    public const int SetAxisState = 0x07;
    public const int EncoderEstimates = 0x09;
    public const int SetControllerMode = 0x0B;
    public const int SetInputVel = 0x0D;
    public const int SetInputTorque = 0x0E;
    public const int ClearErrors = 0x18;

    // Axis states, control modes and an input mode.
    public const int StateIdle = 1;
    public const int StateClosedLoop = 8;
    public const int TorqueControl = 1;
    public const int VelocityControl = 2;
    public const int Passthrough = 1;

    public static int Id(int node, int command) => (node << NodeShift) | command;
}
