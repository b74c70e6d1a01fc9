using DcrCbf.Dynamics;
using DcrCbf.IO;
using DcrCbf.Node.Protocols.Mit;
using DcrCbf.Node.Settings;
using DcrCbf.Scenarios.Toml;

namespace DcrCbf.Scenarios.Options;

/// <summary>The keys of the [drives] table that say how MIT-mode actuators are set up.</summary>
public sealed class MitOptions
{
    public static readonly IReadOnlyList<string> Keys =
    [
        "dialect",
        "reply_id",
        "position_range",
        "velocity_range",
        "torque_range",
    ];

    /// <summary>A reading at its range's end has to stand out from all that are believed, by this factor.</summary>
    private const double PositionReserve = 1.01;

    /// <summary>A joint that has got away has to be seen faster than its limit, by this factor.</summary>
    private const double VelocityReserve = 1.25;

    /// <summary>The effort has to span this many steps, or rounding would be a large share of every torque.</summary>
    private const int LeastTorqueSteps = 100;

    /// <summary>Moves advice up, so that it still holds once it is rounded.</summary>
    private const double Up = 1.011;

    /// <summary>What OpenArm adds to an actuator's id for its replies.</summary>
    private const int UsualReplyOffset = 0x10;

    private static readonly Bounds Range = new(1e-3, 1e8);
    private static readonly Bounds Identifier = new(0, Damiao.RegisterId - 1, Whole: true);

    /// <summary>The ranges default to those of a DM4310, or of an AK80-9.</summary>
    public MitOptions(Section section, int[] nodeId)
    {
        Dialect = section.Choice<MitDialect>("dialect") ?? MitDialect.Damiao;
        bool damiao = Dialect == MitDialect.Damiao;
        ReplyId = section.Joints("reply_id", Identifier) is { } given
            ? Array.ConvertAll(given, id => (int)id)
            : PerJoint.Of(i => damiao ? UsualReplyOffset + nodeId[i] : 0);
        PositionRange = section.Joints("position_range", Range) ?? PerJoint.All(12.5);
        VelocityRange = section.Joints("velocity_range", Range) ?? PerJoint.All(damiao ? 30 : 50);
        TorqueRange = section.Joints("torque_range", Range) ?? PerJoint.All(damiao ? 10 : 18);
    }

    public MitDialect Dialect { get; }

    public int[] ReplyId { get; }

    /// <summary>At the actuator's output, as are the other ranges and the steps.</summary>
    public double[] PositionRange { get; }

    public double[] VelocityRange { get; }

    public double[] TorqueRange { get; }

    public double PositionStep(int joint) => Step(PositionRange[joint], MitFrames.PositionBits);

    public double VelocityStep(int joint) => Step(VelocityRange[joint], MitFrames.VelocityBits);

    public double TorqueStep(int joint) => Step(TorqueRange[joint], MitFrames.TorqueBits);

    /// <summary>Refuses a joint whose id, travel, speed or effort the frames cannot carry.</summary>
    public void RefuseMisfit(Section section, DriveOptions drives, JointLimits limits, int joint)
    {
        if (Dialect == MitDialect.Damiao && drives.NodeId[joint] > Damiao.IdBits)
        {
            throw section.Error("node_id", "should be 15 or less, because a Damiao's reply has four bits for it.");
        }

        if (limits.IsEndless(joint))
        {
            throw section.Error(
                "protocol",
                $"cannot be \"mit\" while joint {joint + 1} is continuous, because an actuator's position ends at "
                    + "its range. Give that joint limits with robot.lower and robot.upper."
            );
        }

        double ratio = Math.Abs(drives.GearRatio[joint]);
        double offset = drives.Offset[joint];
        double travel = Math.Max(limits.Upper[joint] - offset, offset - limits.Lower[joint]) + limits.Slack(joint);
        double effort = limits.Effort[joint] / ratio;
        Require("position_range", PositionRange[joint], PositionReserve * travel * ratio, "the joint's limits");
        Require(
            "velocity_range",
            VelocityRange[joint],
            VelocityReserve * limits.Velocity[joint] * ratio,
            "robot.velocity"
        );
        Require("torque_range", TorqueRange[joint], effort, "robot.effort");
        if (effort < LeastTorqueSteps * TorqueStep(joint))
        {
            throw section.Error(
                "torque_range",
                $"is too wide for joint {joint + 1}: its effort spans fewer than {LeastTorqueSteps} steps. "
                    + "Narrow it in the actuator and here."
            );
        }

        void Require(string key, double range, double needed, string alternative)
        {
            if (range < needed)
            {
                throw section.Error(
                    key,
                    $"is {range.Show()} for joint {joint + 1}, which needs {(Up * needed).Show()}. "
                        + $"State the actuator's own range, widen that, or reduce {alternative}."
                );
            }
        }
    }

    private static double Step(double range, int bits) => 2 * range / ((1 << bits) - 1);
}
