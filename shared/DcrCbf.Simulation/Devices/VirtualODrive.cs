using DcrCbf.Node;
using DcrCbf.Scenarios;
using DcrCbf.Simulation.Bus;
using DcrCbf.Simulation.Physics;

namespace DcrCbf.Simulation.Devices;

/// <summary>
/// An ODrive axis as firmware 0.5.6 behaves, set up as docs/hardware.md asks: calibrated, with its watchdog on and no
/// cyclic encoder messages. It starts in position control, where it ignores torques, and will not arm with an error.
/// </summary>
internal sealed class VirtualODrive(VirtualBus bus, ScenarioFile scenario, Plant plant, int joint)
    : VirtualDrive(bus, scenario, plant, joint)
{
    private const int Estop = 0x02,
        PositionControl = 3;
    private const int InvalidState = 1,
        MotorFailed = 1 << 6,
        WatchdogTimerExpired = 1 << 11,
        EstopRequested = 1 << 14;
    private const long HeartbeatPeriod = 100_000_000;

    private readonly long watchdog = Clock.Nanoseconds(scenario.Drives.Watchdog);
    private int error,
        controlMode,
        inputMode;
    private float inputTorque;

    public override void Trip() => Fail(MotorFailed);

    protected override void Boot()
    {
        (error, controlMode, inputMode, inputTorque) = (0, PositionControl, ODriveAxis.Passthrough, 0);
        FeedWatchdog(watchdog);
        SendHeartbeat();
    }

    protected override void Handle(in BusFrame frame)
    {
        if (frame.Id >> ODriveAxis.NodeShift != NodeId)
        {
            return;
        }

        // Any frame for the axis feeds the watchdog.
        FeedWatchdog(watchdog);
        switch (frame.Id & 31)
        {
            case ODriveAxis.EncoderEstimates when frame.Remote || frame.Length == 0:
                (double turns, double speed) = ReadEncoder();
                SendReading(
                    BusFrame.Of(
                        frame.Id,
                        8,
                        BitConverter.SingleToInt32Bits((float)turns),
                        BitConverter.SingleToInt32Bits((float)speed)
                    )
                );
                break;
            case ODriveAxis.SetInputTorque:
                inputTorque = BitConverter.Int32BitsToSingle(frame.Low);
                Apply();
                break;
            case ODriveAxis.SetControllerMode:
                (controlMode, inputMode) = (frame.Low, frame.High);
                Apply();
                break;
            case ODriveAxis.SetAxisState:
                error =
                    error & ~InvalidState
                    | (frame.Low is ODriveAxis.StateIdle or ODriveAxis.StateClosedLoop ? 0 : InvalidState);
                SetEnabled(frame.Low == ODriveAxis.StateClosedLoop && error == 0);
                Apply();
                break;
            case ODriveAxis.ClearErrors:
                error = 0;
                break;
            case Estop:
                Fail(EstopRequested);
                break;
        }
    }

    protected override void WatchdogExpired() => Fail(WatchdogTimerExpired);

    protected override void SendHeartbeat()
    {
        int state = Enabled ? ODriveAxis.StateClosedLoop : ODriveAxis.StateIdle;
        Send(
            BusFrame.Of(
                NodeId << ODriveAxis.NodeShift | ODriveAxis.Heartbeat,
                8,
                error,
                state | ((error & MotorFailed) != 0 ? 1 << 8 : 0)
            )
        );
        ScheduleHeartbeat(HeartbeatPeriod);
    }

    private void Apply() =>
        SetMotorTorque(
            controlMode == ODriveAxis.TorqueControl && inputMode == ODriveAxis.Passthrough ? inputTorque : 0
        );

    private void Fail(int flag)
    {
        error |= flag;
        SetEnabled(false);
    }
}
