using DcrCbf.Physics;
using DcrCbf.Scenarios;
using DcrCbf.Simulation.Bus;

namespace DcrCbf.Simulation.Devices;

/// <summary>
/// Firmware 0.5.6, as its source behaves. Any frame feeds the watchdog, errors stay until they are cleared, and the
/// estimates are zero until the first closed loop.
/// </summary>
internal sealed class VirtualODrive05(VirtualBus bus, ScenarioFile scenario, Plant plant, int joint)
    : VirtualODrive(bus, scenario, plant, joint)
{
    // Axis errors.
    private const int MotorFailed = 0x40;
    private const int ControllerFailed = 0x200;
    private const int WatchdogTimerExpired = 0x800;
    private const int EstopRequested = 0x4000;

    // Motor errors. A controller that has failed leaves the motor without a torque.
    private const int CurrentLimitViolation = 0x1000;
    private const int UnknownTorque = 0x10000000;

    /// <summary>In the heartbeat, above the state.</summary>
    private const int MotorErrorFlag = 1 << 8;

    private int axisError;
    private int motorError;

    protected override bool HasError => axisError != 0;

    protected override bool HasEstimates => HasRun;

    protected override (int Low, int High) HeartbeatData => (axisError, State | (motorError != 0 ? MotorErrorFlag : 0));

    protected override (int Low, int High) ErrorData => (motorError, 0);

    protected override bool FeedsWatchdog(int command) => true;

    protected override bool ClearsErrors(in BusFrame frame) => true;

    protected override void NoteError(Cause cause)
    {
        (int axis, int motor) = cause switch
        {
            Cause.Overcurrent => (MotorFailed, CurrentLimitViolation),
            Cause.Overspeed => (ControllerFailed, UnknownTorque),
            Cause.Watchdog => (WatchdogTimerExpired, 0),
            _ => (EstopRequested, 0),
        };
        axisError |= axis;
        motorError |= motor;
    }

    protected override void ClearErrors()
    {
        axisError = 0;
        motorError = 0;
    }
}
