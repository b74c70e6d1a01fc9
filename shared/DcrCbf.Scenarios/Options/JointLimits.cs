using DcrCbf.Dynamics;
using DcrCbf.IO;
using DcrCbf.Robots;
using DcrCbf.Scenarios.Toml;

namespace DcrCbf.Scenarios.Options;

/// <summary>The limits in force: the robot file's, with the scenario's on top. An endless joint has infinite position limits.</summary>
public sealed record JointLimits(double[] Lower, double[] Upper, double[] Effort, double[] Velocity)
{
    public bool IsEndless(int joint) => double.IsInfinity(Upper[joint]);

    public double Middle(int joint) => IsEndless(joint) ? 0 : 0.5 * (Lower[joint] + Upper[joint]);

    public double Range(int joint) => IsEndless(joint) ? Math.Tau : Upper[joint] - Lower[joint];

    /// <summary>How far past a limit a reading is still believed.</summary>
    public double Slack(int joint) => 0.25 * Range(joint);

    public static JointLimits Read(Section robot, Arm arm, List<string> warnings)
    {
        double[] Resolve(string key, Bounds bounds, Func<ArmJoint, double?> fromFile)
        {
            string[] lacking =
            [
                .. arm.Joints.Where(joint => fromFile(joint) is null).Select(joint => $"'{joint.Name}'"),
            ];
            return robot.Joints(key, bounds)
                ?? (
                    lacking.Length == 0
                        ? PerJoint.Of(i =>
                            bounds.Holds(fromFile(arm.Joints[i])!.Value)
                                ? fromFile(arm.Joints[i])!.Value
                                : throw arm.Joints[i]
                                    .Location.Error(
                                        $"the {key} limit of joint '{arm.Joints[i].Name}' should be {bounds}."
                                    )
                        )
                        : throw robot.Error(
                            key,
                            $"is missing: the robot file gives no {key} limit for {string.Join(", ", lacking)}. Add {key} = [four values] under [robot], or {key}=\"…\" to the joint's <limit>."
                        )
                );
        }

        Bounds position = Bounds.Position with { OrInfinite = true };
        var limits = new JointLimits(
            Resolve("lower", position, joint =>
                joint.Kind == JointKind.Continuous ? double.NegativeInfinity : joint.Lower
            ),
            Resolve("upper", position, joint =>
                joint.Kind == JointKind.Continuous ? double.PositiveInfinity : joint.Upper
            ),
            Resolve("effort", Bounds.Positive, joint => joint.Effort),
            Resolve("velocity", new Bounds(1e-4, 1e4), joint => joint.Velocity)
        );
        foreach (int i in PerJoint.Indices)
        {
            (ArmJoint joint, double lower, double upper) = (arm.Joints[i], limits.Lower[i], limits.Upper[i]);
            if (!(upper - lower > 1e-5))
            {
                throw robot.Error(
                    "lower",
                    $"of joint '{joint.Name}' is {lower.Show()}, and should be below its upper limit, {upper.Show()}."
                );
            }

            if (
                double.IsInfinity(upper - lower)
                && (joint.Kind == JointKind.Prismatic || double.IsFinite(lower) || double.IsFinite(upper))
            )
            {
                throw robot.Error(
                    "lower",
                    $"and upper of joint '{joint.Name}' should both be finite, or for a turning joint both infinite."
                );
            }

            if (ArmInspection.DegreeWarning(joint, lower, upper) is { } degrees)
            {
                warnings.Add((upper == joint.Upper ? joint.Location : robot.At("upper")).Describe(degrees));
            }
        }

        limits.InspectEfforts(robot, arm, warnings);
        return limits;
    }

    private void InspectEfforts(Section robot, Arm arm, List<string> warnings)
    {
        double[] load = ArmInspection.GravityLoad(arm, Lower, Upper);
        string?[] remarks = PerJoint.Of(i =>
            ArmInspection.EffortWarning(arm.Joints[i], Effort[i], load[i], load.Max())
        );
        int[] weak = [.. PerJoint.Indices.Where(i => Effort[i] <= load[i])];
        if (weak.Length > 0)
        {
            throw robot
                .At("effort")
                .Error(
                    $"{string.Join(" ", weak.Select(i => remarks[i]))} Supply the real efforts as effort = [four values] under [robot]; they must be well above {load.Show()}."
                );
        }

        // An effort that the scenario sets is meant.
        warnings.AddRange(
            PerJoint
                .Indices.Where(i => remarks[i] is not null && Effort[i] == arm.Joints[i].Effort)
                .Select(i => arm.Joints[i].Location.Describe(remarks[i]!))
        );
    }
}
