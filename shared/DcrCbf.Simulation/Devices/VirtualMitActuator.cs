using System.Buffers.Binary;
using DcrCbf.Node.Protocols.Mit;
using DcrCbf.Physics;
using DcrCbf.Scenarios;
using DcrCbf.Simulation.Bus;

namespace DcrCbf.Simulation.Devices;

/// <summary>
/// What every MIT-mode actuator does, set up as docs/drives/mit.md asks. It answers each frame with its state from
/// before that frame, rounds its readings down, and remembers a command that comes while it is disabled. It packs its
/// frames by itself, so that it does not share a mistake with the firmware.
/// </summary>
/// <remarks>
/// It has no brake output, so a trip leaves the brake open. The timeout closes it, in place of the watchdog that the
/// brakes' supply needs.
/// </remarks>
internal abstract class VirtualMitActuator(VirtualBus bus, ScenarioFile scenario, Plant plant, int joint)
    : VirtualDrive(bus, scenario, plant, joint)
{
    private const double MostStiffness = 500;
    private const double MostDamping = 5;

    private double torque;

    /// <summary>The last command, at the actuator's output.</summary>
    private (ServoSpring Spring, double Velocity) command;

    private bool timedOut;

    /// <summary>From the order to enable until a stop or an error. A timeout takes the torque off within it.</summary>
    private bool inMotorMode;

    /// <summary>What the actuator is set to, which need not be what the scenario says.</summary>
    public double PositionRange { get; set; } = scenario.Drives.Mit.PositionRange[joint];

    public double VelocityRange { get; set; } = scenario.Drives.Mit.VelocityRange[joint];

    public double TorqueRange { get; set; } = scenario.Drives.Mit.TorqueRange[joint];

    /// <summary>In ns; 0 for none.</summary>
    public long Timeout { get; set; } = Clock.Nanoseconds(scenario.Drives.Watchdog);

    /// <summary>0, or the maker's code.</summary>
    protected int Error { get; set; }

    protected int ReplyId => Options.Mit.ReplyId[Joint];

    protected override bool LetsBrakeOpen => !timedOut;

    /// <summary>The reply around the five bytes of position, velocity and torque.</summary>
    protected abstract BusFrame Reply(ulong reading);

    /// <summary>False for a code that the actuator does not know, and therefore takes for a command.</summary>
    protected virtual bool Obey(int code)
    {
        if (code is MitFrames.Enable or MitFrames.Disable)
        {
            inMotorMode = code == MitFrames.Enable && Error == 0;
            ApplyTorque();
            return true;
        }

        return false;
    }

    protected override void Boot()
    {
        Error = 0;
        torque = 0;
        command = default;
        inMotorMode = false;
    }

    protected override void Handle(in BusFrame frame)
    {
        if (frame.Id != NodeId || frame.Remote || frame.Length != BusFrame.MostBytes)
        {
            return;
        }

        (double turns, double speed) = ReadEncoder();
        (double position, double velocity) = (Math.Tau * turns, Math.Tau * speed);
        torque = TakesSpeed ? TorqueAt(position, velocity) : torque;
        SendReading(Reply(Pack(position, velocity)));

        ulong fields = BinaryPrimitives.ReverseEndianness(frame.Data);
        bool isOrder = fields >> 8 == ulong.MaxValue >> 8;
        if (!isOrder || !Obey((byte)fields))
        {
            Command(fields, position, velocity);
        }
    }

    protected override void WatchdogExpired()
    {
        timedOut = true;
        torque = 0;
        command = default;
        ApplyTorque();
    }

    protected override void SendHeartbeat()
    {
        // It sends nothing unasked.
    }

    protected void Fail(int error)
    {
        Error = error;
        inMotorMode = false;
        ApplyTorque();
    }

    /// <summary>A reading that is no number ends up at the range's lower end.</summary>
    private static ulong Count(double value, double range, int bits) =>
        double.IsNaN(value) ? 0 : (ulong)((Math.Clamp(value / range, -1, 1) + 1) / 2 * ((1 << bits) - 1));

    /// <summary>A field, from 0 to 1.</summary>
    private static double Share(ulong fields, int lowestBit, int bits)
    {
        ulong most = (1UL << bits) - 1;
        return (double)(fields >> lowestBit & most) / most;
    }

    /// <summary>As bytes 1 to 5 of a frame's data.</summary>
    private ulong Pack(double position, double velocity) =>
        BinaryPrimitives.ReverseEndianness(
            Count(position, PositionRange, MitFrames.PositionBits) << 40
                | Count(velocity, VelocityRange, MitFrames.VelocityBits) << 28
                | Count(Enabled ? torque : 0, TorqueRange, MitFrames.TorqueBits) << 16
        );

    private double TorqueAt(double position, double velocity)
    {
        ServoSpring spring = command.Spring;
        double feedback =
            spring.Stiffness * (spring.Position - position) + spring.Damping * (command.Velocity - velocity);
        return Math.Clamp(spring.Torque + (double.IsFinite(feedback) ? feedback : 0), -TorqueRange, TorqueRange);
    }

    /// <summary>In a scenario of torques, stiffness and damping act only on the reading of this instant.</summary>
    private void Command(ulong fields, double position, double velocity)
    {
        var spring = new ServoSpring(
            Stiffness: MostStiffness * Share(fields, 24, 12),
            Position: PositionRange * (2 * Share(fields, 48, 16) - 1),
            Damping: MostDamping * Share(fields, 12, 12),
            Torque: TorqueRange * (2 * Share(fields, 0, 12) - 1)
        );
        command = (spring, VelocityRange * (2 * Share(fields, 36, 12) - 1));
        torque = TorqueAt(position, velocity);
        timedOut = false;
        ApplyTorque();
        if (Timeout > 0)
        {
            FeedWatchdog(Timeout);
        }
    }

    private void ApplyTorque()
    {
        bool drives = inMotorMode && !timedOut;
        if (drives != Enabled)
        {
            SetEnabled(drives);
        }

        UpdateBrake();
        if (TakesSpeed)
        {
            Drive(CommandAtJoint());
        }
        else
        {
            SetMotorTorque(torque);
        }
    }

    private DriveInput CommandAtJoint()
    {
        double gear = Options.GearRatio[Joint];
        (double stiffness, double position, double damping, double feedForward) = command.Spring;
        var spring = new ServoSpring(
            gear * gear * stiffness,
            position / gear + Options.Offset[Joint],
            gear * gear * damping,
            gear * feedForward
        );
        return new DriveInput(command.Velocity / gear, Spring: spring);
    }
}
