using DcrCbf.Dynamics;
using DcrCbf.Node;
using DcrCbf.Scenarios.Toml;

namespace DcrCbf.Scenarios.Options;

/// <summary>How CANopen drives deliver their readings.</summary>
public enum Answers
{
    Polled,
    Sync,
}

/// <summary>The [drives] table.</summary>
public sealed class DriveOptions
{
    public DriveOptions(Section section, JointLimits limits, double period)
    {
        Protocol = section.Choice<DriveProtocol>("protocol") ?? DriveProtocol.ODrive;
        bool odrive = Protocol == DriveProtocol.ODrive;
        NodeId = Array.ConvertAll(
            section.Joints("node_id", new Bounds(odrive ? 0 : 1, odrive ? 63 : 127, Whole: true))
                ?? PerJoint.Of(i => odrive ? i : i + 1.0),
            id => (int)id
        );
        double[] sign = section.Joints("sign", new Bounds(-1, 1, Whole: true)) ?? PerJoint.All(1);
        double[] ratio = section.Joints("gear_ratio", new Bounds(1e-3, 1e6)) ?? PerJoint.All(1);
        GearRatio = sign.Contains(0)
            ? throw section.Error("sign", "should be 1 or -1.")
            : PerJoint.Of(i => sign[i] * ratio[i]);
        Offset = section.Joints("offset", Bounds.Position) ?? new double[4];
        Answers = section.Choice<Answers>("answers") ?? Answers.Polled;
        Watchdog = section.Number("watchdog", new Bounds(1e-3, 10)) ?? Math.Max(0.002, 5 * period);
        CountsPerTurn = section.Joints("counts_per_turn", new Bounds(16, 1 << 30, Whole: true))
            ?? PerJoint.Of(i => Math.Max(16, Math.Pow(2, 22 - Math.Ceiling(Math.Log2(ratio[i])))));
        RatedTorque = section.Joints("rated_torque", new Bounds(1e-3, 2e6))
            ?? PerJoint.Of(i => Math.Clamp(limits.Effort[i] / ratio[i], 1e-3, 2e6));
        if (odrive && Answers == Answers.Sync)
        {
            throw section.Error("answers", "can be \"sync\" only for protocol = \"canopen\".");
        }

        foreach (int i in PerJoint.Indices.Where(_ => !odrive))
        {
            double span = limits.IsEndless(i)
                ? AxisSettings.Window
                : Math.Max(Math.Abs(limits.Lower[i]), Math.Abs(limits.Upper[i])) + limits.Slack(i);
            if (Math.Max(span, 2 * limits.Velocity[i]) * Math.Abs(CountsPerUnit(i)) > 1 << 30)
            {
                throw section.Error(
                    "counts_per_turn",
                    $"is too fine for joint {i + 1}: its travel or speed would not fit 32 bits. Scale the drive's position unit down."
                );
            }

            if (limits.Effort[i] / ratio[i] > 32.767 * RatedTorque[i])
            {
                throw section.Error(
                    "rated_torque",
                    $"is too small for joint {i + 1}: a 16-bit target torque reaches 32.767 times the rated torque, and the effort needs more."
                );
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

    /// <summary>In s.</summary>
    public double Watchdog { get; }

    public double CountsPerUnit(int joint) => GearRatio[joint] * CountsPerTurn[joint] / Math.Tau;

    /// <summary>As object 0x6076 holds it.</summary>
    public int RatedMillinewtonMetres(int joint) => (int)Math.Round(1000 * RatedTorque[joint]);
}
