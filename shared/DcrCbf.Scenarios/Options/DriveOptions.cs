using DcrCbf.Dynamics;
using DcrCbf.Node.Protocols.Isobus;
using DcrCbf.Node.Settings;
using DcrCbf.Scenarios.Toml;

namespace DcrCbf.Scenarios.Options;

/// <summary>How drives deliver their readings.</summary>
public enum Answers
{
    Polled,

    /// <summary>CANopen drives, and sensors: unasked, after each SYNC.</summary>
    Sync,

    /// <summary>ODrive: unasked, by the drive's own clock.</summary>
    Cyclic,
}

/// <summary>The [drives] table.</summary>
public sealed class DriveOptions
{
    /// <summary>A 16-bit target torque, in thousandths, reaches this many times the rated torque.</summary>
    private const double MostRatedTorques = 32.767;

    /// <summary>What a 32-bit position or velocity may count to, with room for differences.</summary>
    private const int MostCounts = 1 << 30;

    /// <summary>In s: how long a valve goes on with its last command, unless the scenario knows better.</summary>
    private const double UsualValveTimeout = 0.3;

    private static readonly string[] MotorKeys = ["gear_ratio", "offset", "counts_per_turn", "rated_torque", "answers"];

    private static readonly Bounds Rating = new(1e-3, 2e6);
    private static readonly Bounds Resolution = new(16, MostCounts, Whole: true);

    /// <param name="sensors">Of a machine with valves; null for any other.</param>
    public DriveOptions(Section section, JointLimits limits, double period, JointSensors? sensors = null)
    {
        Sensors = sensors;
        Protocol = ReadProtocol(section, hasValves: sensors is not null);
        NodeId = ReadNodeIds(section, Protocol);
        GearRatio = ReadGearRatios(section);
        Offset = section.Joints("offset", Bounds.Position) ?? PerJoint.Zeros();
        Answers = section.Choice<Answers>("answers") ?? (SendsSyncToSensors ? Answers.Sync : Answers.Polled);
        Watchdog = section.Number("watchdog", new Bounds(1e-3, 10))
            ?? (UsesValves ? UsualValveTimeout : Math.Max(0.002, 5 * period));
        CountsPerTurn = section.Joints("counts_per_turn", Resolution) ?? PerJoint.Of(UsualCountsPerTurn);
        RatedTorque = section.Joints("rated_torque", Rating)
            ?? PerJoint.Of(i => Math.Clamp(MotorEffort(limits, i), Rating.Least, Rating.Most));
        ODrive = new ODriveOptions(section, period);
        Mit = new MitOptions(section, NodeId);
        RefuseOtherProtocols(section);
        if (UsesCounts)
        {
            foreach (int joint in PerJoint.Indices)
            {
                RefuseOverflow(section, limits, joint);
            }
        }

        if (UsesMitMode)
        {
            foreach (int joint in PerJoint.Indices)
            {
                Mit.RefuseMisfit(section, this, limits, joint);
            }
        }
    }

    public DriveProtocol Protocol { get; }

    /// <summary>Null unless the drives are valves, which have no encoders of their own.</summary>
    public JointSensors? Sensors { get; }

    /// <summary>For valves, their numbers.</summary>
    public int[] NodeId { get; }

    /// <summary>Motor rad per joint unit, with the sign.</summary>
    public double[] GearRatio { get; }

    /// <summary>The joint position at which the drive reads zero.</summary>
    public double[] Offset { get; }

    public double[] CountsPerTurn { get; }

    /// <summary>At the motor, in N·m.</summary>
    public double[] RatedTorque { get; }

    public Answers Answers { get; }

    public ODriveOptions ODrive { get; }

    public MitOptions Mit { get; }

    /// <summary>In s.</summary>
    public double Watchdog { get; }

    /// <summary>Whether readings and torques travel as CANopen's counts and thousandths.</summary>
    public bool UsesCounts => Protocol == DriveProtocol.CanOpen;

    public bool UsesMitMode => Protocol == DriveProtocol.Mit;

    public bool UsesValves => Protocol == DriveProtocol.Isobus;

    /// <summary>Whether a cycle has no requests of its own, so that it begins with the torques of the last.</summary>
    public bool BeginsWithTorques => UsesMitMode || Answers == Answers.Cyclic;

    /// <summary>How old a reading can be when a cycle takes it, in s. Polled drives sample when they are asked.</summary>
    public double ReadingAge => Sensors?.All.Max(sensor => sensor.Age) ?? 0;

    private bool SendsSyncToSensors => Sensors?.All.Any(sensor => sensor.AnswersSync) ?? false;

    public double CountsPerUnit(int joint) => GearRatio[joint] * CountsPerTurn[joint] / Math.Tau;

    /// <summary>As object 0x6076 holds it.</summary>
    public int RatedMillinewtonMetres(int joint) => (int)Math.Round(1000 * RatedTorque[joint]);

    /// <summary>The joint's travel for one count; 0 where readings are floats.</summary>
    public double CountStep(int joint) =>
        Protocol switch
        {
            DriveProtocol.CanOpen => 1 / Math.Abs(CountsPerUnit(joint)),
            DriveProtocol.Mit => Mit.PositionStep(joint) / Math.Abs(GearRatio[joint]),
            _ => Sensors?.Step(joint) ?? 0,
        };

    /// <summary>The least change of the joint's velocity reading; 0 where readings are floats.</summary>
    public double VelocityStep(int joint) =>
        UsesMitMode ? Mit.VelocityStep(joint) / Math.Abs(GearRatio[joint]) : CountStep(joint);

    /// <summary>The least change of the torque at the joint; 0 where torques are floats.</summary>
    public double TorqueStep(int joint) =>
        Protocol switch
        {
            DriveProtocol.CanOpen => Math.Abs(GearRatio[joint]) * RatedTorque[joint] / 1000,
            DriveProtocol.Mit => Math.Abs(GearRatio[joint]) * Mit.TorqueStep(joint),
            _ => 0,
        };

    public void RefuseLatency(Section run, bool delaysTorque)
    {
        if (!delaysTorque && BeginsWithTorques)
        {
            throw run.Error("latency", "should be a period or more, because these drives' cycle begins with torques.");
        }
    }

    private static DriveProtocol ReadProtocol(Section section, bool hasValves)
    {
        DriveProtocol protocol = section.Choice<DriveProtocol>("protocol")
            ?? (hasValves ? DriveProtocol.Isobus : DriveProtocol.ODrive);
        if (hasValves != (protocol == DriveProtocol.Isobus))
        {
            throw section.Error("protocol", "should be \"isobus\" with command = \"valve\", and only then.");
        }

        if (hasValves && Array.Find(MotorKeys, section.Has) is { } key)
        {
            throw section.Error(key, "has no meaning for valves. A [[sensor]] table says how a joint is read.");
        }

        return protocol;
    }

    /// <summary>Valve 0 is by custom a tractor's "power beyond", so the valves begin at 1.</summary>
    private static int[] ReadNodeIds(Section section, DriveProtocol protocol)
    {
        (int least, int usual, int most) = protocol switch
        {
            DriveProtocol.ODrive => (0, 0, 63),
            DriveProtocol.Isobus => (0, 1, Iso11783.MostValveNumber),
            _ => (1, 1, 127),
        };
        double[] given = section.Joints("node_id", new(least, most, Whole: true))
            ?? PerJoint.Of(i => (double)usual + i);
        return Array.ConvertAll(given, id => (int)id);
    }

    private static double[] ReadGearRatios(Section section)
    {
        double[] sign = section.Joints("sign", new Bounds(-1, 1, Whole: true)) ?? PerJoint.All(1);
        double[] ratio = section.Joints("gear_ratio", new Bounds(1e-3, 1e6)) ?? PerJoint.All(1);
        if (sign.Contains(0))
        {
            throw section.Error("sign", "should be 1 or -1.");
        }

        return PerJoint.Of(i => sign[i] * ratio[i]);
    }

    /// <summary>The power of two that gives a turn of the joint up to 22 bits.</summary>
    private double UsualCountsPerTurn(int joint)
    {
        double gearBits = Math.Ceiling(Math.Log2(Math.Abs(GearRatio[joint])));
        return Math.Max(Resolution.Least, Math.Pow(2, 22 - gearBits));
    }

    private double MotorEffort(JointLimits limits, int joint) => limits.Effort[joint] / Math.Abs(GearRatio[joint]);

    private void RefuseOtherProtocols(Section section)
    {
        RefuseUnless(DriveProtocol.ODrive, section, ODriveOptions.Keys);
        RefuseUnless(DriveProtocol.Mit, section, MitOptions.Keys);
        DriveProtocol needed = Answers == Answers.Sync ? DriveProtocol.CanOpen : DriveProtocol.ODrive;
        if (Answers != Answers.Polled && Protocol != needed && !UsesValves)
        {
            throw section.Error(
                "answers",
                $"can be \"{Choices.NameOf(Answers)}\" only for protocol = \"{Choices.NameOf(needed)}\"."
            );
        }

        if (Answers == Answers.Cyclic && ODrive.EstimateMilliseconds == 0)
        {
            throw section.Error("answers", "can be \"cyclic\" only with a controller.period of 0.002 or more.");
        }
    }

    private void RefuseUnless(DriveProtocol owner, Section section, IEnumerable<string> keys)
    {
        if (Protocol != owner && keys.FirstOrDefault(section.Has) is { } key)
        {
            throw section.Error(key, $"has a meaning only for protocol = \"{Choices.NameOf(owner)}\".");
        }
    }

    private void RefuseOverflow(Section section, JointLimits limits, int joint)
    {
        double travel = limits.IsEndless(joint) ? AxisSettings.Window : limits.Farthest(joint) + limits.Slack(joint);
        if (Math.Max(travel, 2 * limits.Velocity[joint]) * Math.Abs(CountsPerUnit(joint)) > MostCounts)
        {
            throw section.Error(
                "counts_per_turn",
                $"is too fine for joint {joint + 1}: its travel or speed would not fit 32 bits. "
                    + "Scale the drive's position unit down."
            );
        }

        if (MotorEffort(limits, joint) > MostRatedTorques * RatedTorque[joint])
        {
            throw section.Error(
                "rated_torque",
                $"is too small for joint {joint + 1}: "
                    + "a 16-bit target torque reaches 32.767 times the rated torque, and the effort needs more."
            );
        }
    }
}
