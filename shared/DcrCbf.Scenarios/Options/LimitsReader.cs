using DcrCbf.Dynamics;
using DcrCbf.IO;
using DcrCbf.Robots;
using DcrCbf.Scenarios.Toml;

namespace DcrCbf.Scenarios.Options;

/// <summary>Puts the limits of the [robot] table on top of the robot file's, and inspects the result.</summary>
/// <param name="warnings">Takes the remarks on limits that are allowed but look mistaken.</param>
internal sealed class LimitsReader(Section robot, Arm arm, List<string> warnings)
{
    private static readonly Bounds Position = Bounds.Position with { OrInfinite = true };

    public JointLimits Read()
    {
        var limits = new JointLimits(
            Resolve("lower", Position, joint => joint.LowerOrEndless),
            Resolve("upper", Position, joint => joint.UpperOrEndless),
            Resolve("effort", Bounds.Positive, joint => joint.Effort),
            Resolve("velocity", new Bounds(1e-4, 1e4), joint => joint.Velocity)
        );
        foreach (int i in PerJoint.Indices)
        {
            InspectRange(arm.Joints[i], limits.Lower[i], limits.Upper[i]);
            WarnOfUnguardedLimits(arm.Joints[i], limits.Lower[i], limits.Upper[i]);
        }

        InspectEfforts(limits);
        return limits;
    }

    private double[] Resolve(string key, Bounds bounds, Func<ArmJoint, double?> fromFile)
    {
        if (robot.Joints(key, bounds) is { } given)
        {
            return given;
        }

        string[] lacking = [.. arm.Joints.Where(joint => fromFile(joint) is null).Select(joint => $"'{joint.Name}'")];
        if (lacking.Length > 0)
        {
            throw robot.Error(
                key,
                $"is missing: the robot file gives no {key} limit for {string.Join(", ", lacking)}. "
                    + $"Add {key} = [four values] under [robot], or {key}=\"…\" to the joint's <limit>."
            );
        }

        if (arm.Joints.FirstOrDefault(joint => !bounds.Holds(fromFile(joint)!.Value)) is { } wrong)
        {
            throw wrong.Location.Error($"the {key} limit of joint '{wrong.Name}' should be {bounds}.");
        }

        return [.. arm.Joints.Select(joint => fromFile(joint)!.Value)];
    }

    private void InspectRange(ArmJoint joint, double lower, double upper)
    {
        if (!(upper - lower > 1e-5))
        {
            throw robot.Error(
                "lower",
                $"of joint '{joint.Name}' is {lower.Show()}, and should be below its upper limit, {upper.Show()}."
            );
        }

        bool ranged = double.IsFinite(lower) && double.IsFinite(upper);
        bool endless = double.IsInfinity(lower) && double.IsInfinity(upper) && joint.Kind != JointKind.Prismatic;
        if (!ranged && !endless)
        {
            throw robot.Error(
                "lower",
                $"and upper of joint '{joint.Name}' should both be finite, or for a turning joint both infinite."
            );
        }

        if (LimitInspection.DegreeWarning(joint, lower, upper) is { } degrees)
        {
            SourceLocation written = upper == joint.Upper ? joint.Location : robot.At("upper");
            warnings.Add(written.Describe(degrees));
        }
    }

    private void WarnOfUnguardedLimits(ArmJoint joint, double lower, double upper)
    {
        bool settled = robot.Joints("lower", Position) is not null && robot.Joints("upper", Position) is not null;
        if (!settled && LimitInspection.AmbiguityWarning(joint) is { } ambiguity)
        {
            warnings.Add(joint.Location.Describe(ambiguity));
        }

        warnings.AddRange(LimitInspection.FollowerWarnings(joint, lower, upper).Select(joint.Location.Describe));
    }

    private void InspectEfforts(JointLimits limits)
    {
        double[] effort = limits.Effort;
        double[] load = LimitInspection.GravityLoad(arm, limits.Lower, limits.Upper);
        string?[] remarks = PerJoint.Of(i =>
            LimitInspection.EffortWarning(arm.Joints[i], effort[i], load[i], load.Max())
        );
        string?[] tooWeak = [.. remarks.Where((_, i) => effort[i] <= load[i])];
        if (tooWeak.Length > 0)
        {
            throw robot
                .At("effort")
                .Error(
                    $"{string.Join(" ", tooWeak)} Supply the real efforts as effort = [four values] under [robot]; "
                        + $"they must be well above {load.Show()}."
                );
        }

        foreach ((int i, ArmJoint joint) in arm.Joints.Index())
        {
            // An effort that the scenario sets is meant.
            if (remarks[i] is { } remark && effort[i] == joint.Effort)
            {
                warnings.Add(joint.Location.Describe(remark));
            }
        }
    }
}
