using DcrCbf.Node.Protocols.ODrive;
using DcrCbf.Physics;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Options;
using DcrCbf.Simulation.Bus;

namespace DcrCbf.Simulation.Devices;

/// <summary>
/// What an ODrive axis does with either firmware, set up as docs/drives/odrive.md asks: calibrated, with its watchdog
/// on. It starts in position control, where it ignores torques and speeds, and leaves idle only without an error. Homing takes
/// its time and needs the watchdog fed, but moves nothing.
/// </summary>
internal abstract class VirtualODrive : VirtualDrive
{
    public const long HeartbeatPeriod = CanSimple.HeartbeatMilliseconds * Clock.Millisecond;
    public const int StateHoming = 11;
    public const long HomingTime = 2 * Clock.Second;

    private const int Estop = 0x02;
    private const int PositionControl = 3;

    /// <summary>Null where the estimates are polled.</summary>
    private readonly Metronome? estimates;

    private long homedAt = Clock.Never;
    private int controlMode;
    private int inputMode;
    private float inputTorque;
    private float inputVel;

    protected VirtualODrive(VirtualBus bus, ScenarioFile scenario, Plant plant, int joint)
        : base(bus, scenario, plant, joint)
    {
        if (Options.Answers == Answers.Cyclic)
        {
            estimates = new Metronome(bus, Options.ODrive.EstimateMilliseconds * Clock.Millisecond, SendEstimates);
        }
    }

    /// <summary>Why an axis stops. Each firmware has its own bits for these.</summary>
    protected enum Cause
    {
        Overcurrent,
        Overspeed,
        Watchdog,
        Estop,
    }

    /// <summary>The drive's setting, in ns; 0 turns its heartbeat off.</summary>
    public long HeartbeatInterval { get; set; } = HeartbeatPeriod;

    public bool Homed => homedAt <= Bus.Now;

    /// <summary>Whether it has been in closed loop since it booted, as it is while homing.</summary>
    protected bool HasRun { get; private set; }

    protected int State =>
        IsHoming ? StateHoming
        : Enabled ? CanSimple.StateClosedLoop
        : CanSimple.StateIdle;

    protected abstract bool HasError { get; }

    protected virtual bool HasEstimates => true;

    protected abstract (int Low, int High) HeartbeatData { get; }

    protected abstract (int Low, int High) ErrorData { get; }

    private bool IsHoming => homedAt != Clock.Never && !Homed;

    public override void Trip() => Fail(Cause.Overcurrent);

    protected abstract bool FeedsWatchdog(int command);

    protected abstract bool ClearsErrors(in BusFrame frame);

    protected abstract void NoteError(Cause cause);

    protected abstract void ClearErrors();

    protected virtual void Feed() => FeedWatchdog(Clock.Nanoseconds(Options.Watchdog));

    protected override void Boot()
    {
        Feed();
        ClearErrors();
        HasRun = false;
        homedAt = Clock.Never;
        controlMode = PositionControl;
        inputMode = CanSimple.Passthrough;
        inputTorque = 0;
        inputVel = 0;
        estimates?.Start();
        SendHeartbeat();
    }

    protected override void Handle(in BusFrame frame)
    {
        if (frame.Id >> CanSimple.NodeShift != NodeId)
        {
            return;
        }

        int command = frame.Id & CanSimple.CommandBits;
        if (FeedsWatchdog(command))
        {
            Feed();
        }

        Obey(command, frame);
    }

    protected override void WatchdogExpired() => Fail(Cause.Watchdog);

    protected override void SendHeartbeat()
    {
        if (HeartbeatInterval > 0)
        {
            Send(Message(CanSimple.Heartbeat, HeartbeatData));
        }

        ScheduleHeartbeat(HeartbeatInterval);
    }

    private void Obey(int command, in BusFrame frame)
    {
        bool asks = frame.Remote || frame.Length == 0;
        switch (command)
        {
            case CanSimple.EncoderEstimates when asks:
                SendEstimates();
                break;
            case CanSimple.GetError when asks:
                Send(Message(command, ErrorData));
                break;
            case CanSimple.SetInputTorque:
                inputTorque = BitConverter.Int32BitsToSingle(frame.Low);
                ApplyInputs();
                break;
            case CanSimple.SetInputVel when frame.Length == BusFrame.MostBytes:
                inputVel = BitConverter.Int32BitsToSingle(frame.Low);
                inputTorque = BitConverter.Int32BitsToSingle(frame.High);
                ApplyInputs();
                break;
            case CanSimple.SetControllerMode:
                controlMode = frame.Low;
                inputMode = frame.High;
                ApplyInputs();
                break;
            case CanSimple.SetAxisState:
                Request(state: frame.Low);
                break;
            case CanSimple.ClearErrors when ClearsErrors(frame):
                ClearErrors();
                break;
            case Estop:
                Fail(Cause.Estop);
                break;
        }
    }

    private BusFrame Message(int command, (int Low, int High) data) =>
        BusFrame.Of(CanSimple.Id(NodeId, command), BusFrame.MostBytes, data.Low, data.High);

    private void SendEstimates()
    {
        if (IsBooting)
        {
            return;
        }

        (double turns, double speed) = HasEstimates ? ReadEncoder() : (0, 0);
        if (Math.Abs(speed) > ODriveOptions.VelLimitTolerance * Options.ODrive.VelLimit[Joint])
        {
            Fail(Cause.Overspeed);
        }

        int low = BitConverter.SingleToInt32Bits((float)turns);
        int high = BitConverter.SingleToInt32Bits((float)speed);
        SendReading(Message(CanSimple.EncoderEstimates, (low, high)));
    }

    private void Request(int state)
    {
        AbortHoming();
        if (state is CanSimple.StateClosedLoop or StateHoming)
        {
            HasRun = true;
        }

        if (state == StateHoming && !HasError)
        {
            homedAt = Bus.Now + HomingTime;
        }

        SetEnabled(state == CanSimple.StateClosedLoop && !HasError);
        ApplyInputs();
    }

    private void ApplyInputs()
    {
        double torqueLimit = Options.ODrive.TorqueLimit[Joint];
        double velLimit = Options.ODrive.VelLimit[Joint];
        switch (controlMode, inputMode)
        {
            case (CanSimple.TorqueControl, CanSimple.Passthrough):
                SetMotorTorque(Math.Clamp(inputTorque, -torqueLimit, torqueLimit));
                break;
            case (CanSimple.VelocityControl, CanSimple.Passthrough):
                SetMotorSpeed(Math.Tau * Math.Clamp(inputVel, -velLimit, velLimit));
                break;
            default:
                SetMotorSpeed(0);
                break;
        }
    }

    private void Fail(Cause cause)
    {
        NoteError(cause);
        AbortHoming();
        SetEnabled(false);
    }

    private void AbortHoming()
    {
        if (IsHoming)
        {
            homedAt = Clock.Never;
        }
    }
}
