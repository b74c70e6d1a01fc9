using DcrCbf.Node.Protocols.ODrive;
using DcrCbf.Physics;
using DcrCbf.Scenarios;
using DcrCbf.Simulation.Bus;

namespace DcrCbf.Simulation.Devices;

/// <summary>
/// Firmware 0.6.x, with the messages of ODrive's ROS package. Its source is not published, so where they leave room
/// this is the stricter drive: only a setpoint feeds the watchdog, an empty Clear_Errors is ignored, and the heartbeat
/// shows an error only while its cause lasts.
/// </summary>
internal sealed class VirtualODrive06(VirtualBus bus, ScenarioFile scenario, Plant plant, int joint)
    : VirtualODrive(bus, scenario, plant, joint)
{
    // Errors.
    private const int CurrentLimitViolation = 0x1000;
    private const int VelocityLimitViolation = 0x8000;
    private const int WatchdogTimerExpired = 0x1000000;
    private const int EstopRequested = 0x2000000;

    /// <summary>A procedure's result, in the heartbeat above the state.</summary>
    private const int Disarmed = 3 << 8;

    private int activeErrors;
    private int disarmReason;

    protected override bool HasError => (activeErrors | disarmReason) != 0;

    protected override (int Low, int High) HeartbeatData => (activeErrors, State | (disarmReason != 0 ? Disarmed : 0));

    protected override (int Low, int High) ErrorData => (activeErrors, disarmReason);

    protected override bool FeedsWatchdog(int command) => command is CanSimple.SetInputTorque or CanSimple.SetInputVel;

    protected override bool ClearsErrors(in BusFrame frame) => frame.Length >= 1;

    protected override void Feed()
    {
        base.Feed();
        activeErrors = 0;
    }

    protected override void NoteError(Cause cause)
    {
        activeErrors |= cause == Cause.Watchdog ? WatchdogTimerExpired : 0;
        disarmReason |= cause switch
        {
            Cause.Overcurrent => CurrentLimitViolation,
            Cause.Overspeed => VelocityLimitViolation,
            Cause.Watchdog => WatchdogTimerExpired,
            _ => EstopRequested,
        };
    }

    protected override void ClearErrors() => disarmReason = 0;
}
