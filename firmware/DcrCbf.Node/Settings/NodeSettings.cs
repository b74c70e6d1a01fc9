using DcrCbf.Control;

namespace DcrCbf.Node.Settings;

public enum DriveProtocol
{
    ODrive,
    CanOpen,
    Mit,
    Isobus,
}

/// <summary>Whose MIT mode the actuators speak.</summary>
public enum MitDialect
{
    Damiao,
    CubeMars,
}

/// <summary>The line of an ODrive's firmware: 0.5.6, or 0.6.x.</summary>
public enum ODriveFirmware
{
    V05,
    V06,
}

/// <summary>The node's configuration, generated from a scenario.</summary>
public sealed class NodeSettings
{
    public int PeriodMicroseconds;

    /// <summary>Whether a torque takes effect at the start of the next cycle, which makes the latency exact.</summary>
    public bool DelayTorque;

    public DriveProtocol Protocol;
    public DriveCommand Command;

    public MitDialect MitDialect;
    public ODriveFirmware ODriveFirmware;

    /// <summary>ODrive: whether the axes send their estimates unasked, at least twice a period.</summary>
    public bool CyclicEstimates;

    /// <summary>Whether CANopen drives or sensors answer a SYNC unasked.</summary>
    public bool AnswerOnSync;

    /// <summary>The controller's CANopen node id, or its ISOBUS address.</summary>
    public int ControllerNodeId;

    public int WatchdogMilliseconds;
    public int AnswerTimeoutMicroseconds;

    /// <summary>The first of the sixteen identifiers of the host protocol.</summary>
    public int HostBaseId;

    public int HostTimeoutCycles;

    /// <summary>
    /// Cycles from the first control step until the brakes are told to open; negative for slow brakes, which are told
    /// first.
    /// </summary>
    public int BrakeOpenCycles;

    public int BrakeCloseCycles;

    /// <summary>For how long the drives stay on after a fault has told the brakes to close.</summary>
    public int HandoverCycles;

    /// <summary>Whether the arm has no brakes, so that the drives hold it, and lower it before they let go.</summary>
    public bool Brakeless;

    /// <summary>The longest that lowering may take.</summary>
    public int LoweringCycles;

    public int StopTimeoutCycles;
    public int InfeasibleCycles;
    public int ConfigurationHash;
    public AxisSettings[] Axes;
}
