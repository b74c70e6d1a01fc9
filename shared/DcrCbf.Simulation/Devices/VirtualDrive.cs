using DcrCbf.Physics;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Options;
using DcrCbf.Simulation.Bus;

namespace DcrCbf.Simulation.Devices;

/// <summary>
/// What virtual drives of every protocol share: one joint's motor, encoder and brake, and their failures.
/// A drive that is not enabled gives no torque and closes its brake. No credit is taken for a braking ramp.
/// </summary>
internal abstract class VirtualDrive(VirtualBus bus, ScenarioFile scenario, Plant plant, int joint) : Station(bus)
{
    /// <summary>From a request's end until the drive has its answer ready.</summary>
    public const long ResponseTime = 100 * Clock.Microsecond;

    /// <summary>What is left of the latency once the firmware's own period of it is taken off.</summary>
    private readonly long commandDelay = Math.Max(
        0,
        Clock.Nanoseconds(scenario.Latency - (scenario.DelaysTorque ? scenario.Period : 0))
    );

    private (double Position, double Velocity) lastReading;
    private bool brakeReleased;
    private long bootsAt = Clock.Never;
    private long watchdogAt = Clock.Never;
    private long heartbeatAt = Clock.Never;

    /// <summary>A failure of the encoder or the cable that is in effect.</summary>
    public FaultKind? Failure { get; set; }

    public bool Enabled { get; private set; }

    protected bool IsBooting => bootsAt != Clock.Never;

    /// <summary>The drive's own part in its brake's circuit.</summary>
    protected virtual bool LetsBrakeOpen => Enabled;

    protected DriveOptions Options => scenario.Drives;

    /// <summary>Whether its frames have 29-bit identifiers. It hears no others.</summary>
    protected virtual bool IsExtended => false;

    /// <summary>Whether the plant has a speed loop or a cylinder at this joint, and not a bare motor.</summary>
    protected bool TakesSpeed => !scenario.Commands.IsTorque;

    protected int Joint => joint;

    protected int NodeId { get; } = scenario.Drives.NodeId[joint];

    /// <summary>A jumping reading goes toward the middle, so that it stays within its range.</summary>
    public static double JumpedInward(JointLimits limits, int joint, double position)
    {
        double jump = 0.1 * limits.Range(joint);
        return position > limits.Middle(joint) ? position - jump : position + jump;
    }

    /// <summary>The node's brake-release output, in series with the drive's own.</summary>
    public void ReleaseBrake(bool released)
    {
        brakeReleased = released;
        plant.SetBrake(joint, LetsBrakeOpen && released, Bus.Now);
    }

    /// <summary>An internal error, such as overcurrent.</summary>
    public abstract void Trip();

    public virtual void Reboot(long duration)
    {
        SetEnabled(false);
        bootsAt = Bus.Now + duration;
        watchdogAt = Clock.Never;
        heartbeatAt = Clock.Never;
        Schedule();
    }

    public sealed override void Receive(in BusFrame frame)
    {
        if (!IsBooting && Failure != FaultKind.SilentJoint && frame.Extended == IsExtended)
        {
            Handle(frame);
        }
    }

    public sealed override void Wake()
    {
        if (bootsAt <= Bus.Now)
        {
            bootsAt = Clock.Never;
            Boot();
        }
        else if (watchdogAt <= Bus.Now)
        {
            watchdogAt = Clock.Never;
            WatchdogExpired();
        }
        else
        {
            heartbeatAt = Clock.Never;
            SendHeartbeat();
        }

        Schedule();
    }

    protected abstract void Boot();

    protected abstract void Handle(in BusFrame frame);

    protected abstract void WatchdogExpired();

    /// <summary>Sends one and schedules the next.</summary>
    protected abstract void SendHeartbeat();

    protected void FeedWatchdog(long timeout)
    {
        watchdogAt = Bus.Now + timeout;
        Schedule();
    }

    protected void ScheduleHeartbeat(long delay)
    {
        heartbeatAt = delay > 0 ? Bus.Now + delay : Clock.Never;
        Schedule();
    }

    protected void SetEnabled(bool enabled)
    {
        Enabled = enabled;
        UpdateBrake();
        SetMotorTorque(0);
    }

    protected void UpdateBrake() => ReleaseBrake(brakeReleased);

    protected void SetMotorTorque(double torque)
    {
        double atJoint = torque * Options.GearRatio[joint];
        Drive(TakesSpeed ? new DriveInput(0, Spring: new ServoSpring(0, 0, 0, atJoint)) : new DriveInput(atJoint));
    }

    /// <summary>In rad/s. A scenario of torques has no speed loop in its plant, so there the motor gives none.</summary>
    protected void SetMotorSpeed(double speed) =>
        Drive(new DriveInput(TakesSpeed ? speed / Options.GearRatio[joint] : 0));

    /// <summary>In joint units.</summary>
    protected void Drive(DriveInput input) =>
        plant.SetInput(joint, Enabled ? input : DriveInput.Off, Bus.Now + commandDelay);

    /// <summary>The motor's position in turns and its speed in turns per second.</summary>
    protected (double Turns, double Speed) ReadEncoder()
    {
        if (Failure != FaultKind.StaleJoint)
        {
            lastReading = plant.Measure(joint, Bus.Now);
        }

        double position = Failure switch
        {
            FaultKind.NanReading => double.NaN,
            FaultKind.InfiniteReading => double.PositiveInfinity,
            FaultKind.HugeReading => 1e30,
            FaultKind.JumpingReading => JumpedInward(scenario.Limits, joint, lastReading.Position),
            _ => lastReading.Position,
        };
        double turnsPerUnit = Options.GearRatio[joint] / Math.Tau;
        return ((position - Options.Offset[joint]) * turnsPerUnit, lastReading.Velocity * turnsPerUnit);
    }

    protected void SendReading(in BusFrame frame)
    {
        if (Failure == FaultKind.LostFrame)
        {
            Failure = null;
        }
        else
        {
            Send(frame);
        }
    }

    protected void Send(in BusFrame frame)
    {
        if (Failure != FaultKind.SilentJoint)
        {
            Transmit(frame, Bus.IsTimed ? ResponseTime : 0);
        }
    }

    private void Schedule() => WakeAt = Math.Min(bootsAt, Math.Min(watchdogAt, heartbeatAt));
}
