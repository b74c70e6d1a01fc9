using DcrCbf.Node.Protocols.ODrive;
using DcrCbf.Physics;
using DcrCbf.Scenarios;
using DcrCbf.Simulation.Bus;

namespace DcrCbf.Simulation.Devices;

/// <summary>
/// An ODrive axis as firmware 0.5.6 behaves, set up as docs/hardware.md asks: calibrated, with its watchdog on and no
/// cyclic encoder messages. It starts in position control, where it ignores torques, and will not arm with an error.
/// </summary>
internal sealed class VirtualODrive(VirtualBus bus, ScenarioFile scenario, Plant plant, int joint)
    : VirtualDrive(bus, scenario, plant, joint)
{
    /// <summary>The bits of an identifier that name the command.</summary>
    public const int CommandBits = (1 << CanSimple.NodeShift) - 1;

    public const long HeartbeatPeriod = 100 * Clock.Millisecond;

    private const int Estop = 0x02;
    private const int PositionControl = 3;

    // Axis errors.
    private const int InvalidState = 1;
    private const int MotorFailed = 1 << 6;
    private const int WatchdogTimerExpired = 1 << 11;
    private const int EstopRequested = 1 << 14;

    /// <summary>In the heartbeat, above the state.</summary>
    private const int MotorErrorFlag = 1 << 8;

    private readonly long watchdog = Clock.Nanoseconds(scenario.Drives.Watchdog);
    private int error;
    private int controlMode;
    private int inputMode;
    private float inputTorque;

    public override void Trip() => Fail(MotorFailed);

    protected override void Boot()
    {
        error = 0;
        controlMode = PositionControl;
        inputMode = CanSimple.Passthrough;
        inputTorque = 0;
        FeedWatchdog(watchdog);
        SendHeartbeat();
    }

    protected override void Handle(in BusFrame frame)
    {
        if (frame.Id >> CanSimple.NodeShift != NodeId)
        {
            return;
        }

        // Any frame for the axis feeds the watchdog.
        FeedWatchdog(watchdog);
        switch (frame.Id & CommandBits)
        {
            case CanSimple.EncoderEstimates when frame.Remote || frame.Length == 0:
                SendEstimates(frame.Id);
                break;
            case CanSimple.SetInputTorque:
                inputTorque = BitConverter.Int32BitsToSingle(frame.Low);
                ApplyTorque();
                break;
            case CanSimple.SetControllerMode:
                controlMode = frame.Low;
                inputMode = frame.High;
                ApplyTorque();
                break;
            case CanSimple.SetAxisState:
                Request(state: frame.Low);
                ApplyTorque();
                break;
            case CanSimple.ClearErrors:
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
        int id = NodeId << CanSimple.NodeShift | CanSimple.Heartbeat;
        int state = Enabled ? CanSimple.StateClosedLoop : CanSimple.StateIdle;
        int flags = (error & MotorFailed) != 0 ? MotorErrorFlag : 0;
        Send(BusFrame.Of(id, BusFrame.MostBytes, error, state | flags));
        ScheduleHeartbeat(HeartbeatPeriod);
    }

    private void SendEstimates(int id)
    {
        (double turns, double speed) = ReadEncoder();
        int low = BitConverter.SingleToInt32Bits((float)turns);
        int high = BitConverter.SingleToInt32Bits((float)speed);
        SendReading(BusFrame.Of(id, BusFrame.MostBytes, low, high));
    }

    private void Request(int state)
    {
        bool known = state is CanSimple.StateIdle or CanSimple.StateClosedLoop;
        error = known ? error & ~InvalidState : error | InvalidState;
        SetEnabled(state == CanSimple.StateClosedLoop && error == 0);
    }

    private void ApplyTorque()
    {
        bool takesTorque = controlMode == CanSimple.TorqueControl && inputMode == CanSimple.Passthrough;
        SetMotorTorque(takesTorque ? inputTorque : 0);
    }

    private void Fail(int flag)
    {
        error |= flag;
        SetEnabled(false);
    }
}
