namespace DcrCbf.Node.Status;

/// <summary>The values are part of the host protocol. docs/faults.md has each one's reaction, cause and cure.</summary>
public enum FaultCode
{
    None = 0,

    // The state is still known: the node brakes inside the limits.
    HostLost = 1,
    EmergencyStop = 2,
    DeadlineMissed = 3,
    ReceiveOverflow = 4,
    TorqueRefused = 5,

    // From here on it is not: the node hands over to the drives' own stop and the brakes.
    SilentJoint = 16,
    StaleJoint = 17,
    NonFiniteReading = 18,
    ReadingOutOfRange = 19,
    ReadingJump = 20,
    DriveError = 21,
    DriveReboot = 22,
    DriveSetup = 23,
    CycleSkipped = 24,
    BusOff = 25,
    CanControllerMissing = 26,
    QpInfeasible = 27,
    ObserverDiverged = 28,
    StopTimeout = 29,
    NumericFailure = 30,
    Exception = 31,
    Overspeed = 32,
    MarginUsed = 33,
    UncommandedMotion = 34,
    StuckSpool = 35,
    HeartbeatLost = 40,
    TorqueMissing = 41,
    NoProcessData = 44,
    NoAcknowledge = 48,
    HungCycle = 49,
    WallReached = 52,
    WrongImage = 60,
}
