using DcrCbf.Dynamics;
using DcrCbf.Node.Settings;
using DcrCbf.Scenarios.Toml;

namespace DcrCbf.Scenarios.Options;

/// <summary>How drives deliver their readings.</summary>
public enum Answers
{
    Polled,

    /// <summary>CANopen: unasked, after each SYNC.</summary>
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

    private static readonly Bounds Rating = new(1e-3, 2e6);
    private static readonly Bounds Resolution = new(16, MostCounts, Whole: true);

    public DriveOptions(Section section, JointLimits limits, double period)
    {
        Protocol = section.Choice<DriveProtocol>("protocol") ?? DriveProtocol.ODrive;
        NodeId = ReadNodeIds(section, Protocol);
        GearRatio = ReadGearRatios(section);
        Offset = section.Joints("offset", Bounds.Position) ?? PerJoint.Zeros();
        Answers = section.Choice<Answers>("answers") ?? Answers.Polled;
        Watchdog = section.Number("watchdog", new Bounds(1e-3, 10)) ?? Math.Max(0.002, 5 * period);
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

    /// <summary>Whether a cycle has no requests of its own, so that it begins with the torques of the last.</summary>
    public bool BeginsWithTorques => UsesMitMode || Answers == Answers.Cyclic;

    /// <summary>How old a reading can be when a cycle takes it, in s. Polled drives sample when they are asked.</summary>
    public double ReadingAge { get; }

    public double CountsPerUnit(int joint) => GearRatio[joint] * CountsPerTurn[joint] / Math.Tau;

    /// <summary>As object 0x6076 holds it.</summary>
    public int RatedMillinewtonMetres(int joint) => (int)Math.Round(1000 * RatedTorque[joint]);

    /// <summary>The joint's travel for one count; 0 where readings are floats.</summary>
    public double CountStep(int joint) =>
        Protocol switch
        {
            DriveProtocol.CanOpen => 1 / Math.Abs(CountsPerUnit(joint)),
            DriveProtocol.Mit => Mit.PositionStep(joint) / Math.Abs(GearRatio[joint]),
            _ => 0,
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

    private static int[] ReadNodeIds(Section section, DriveProtocol protocol)
    {
        Bounds ids = protocol == DriveProtocol.ODrive ? new(0, 63, Whole: true) : new(1, 127, Whole: true);
        double[] given = section.Joints("node_id", ids) ?? PerJoint.Of(i => ids.Least + i);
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
        if (Answers != Answers.Polled && Protocol != needed)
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
