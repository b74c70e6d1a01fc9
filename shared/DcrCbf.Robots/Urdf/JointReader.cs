using DcrCbf.Dynamics;
using DcrCbf.Files;
using DcrCbf.IO;

namespace DcrCbf.Robots.Urdf;

/// <summary>Reads a joint's frame, motion and limits.</summary>
internal static class JointReader
{
    public static UrdfJoint Read(UrdfElement element)
    {
        string name = element.Name("name");
        string type = element.Name("type").ToLowerInvariant();
        string parent = element.Required("parent").Name("link");
        string child = element.Required("child").Name("link");
        var joint = new UrdfJoint(name, type, parent, child, Pose.Identity, element.Location);
        joint = joint with { Unread = [.. UnreadParts.OfJoint(element, moves: joint.Kind is not null)] };
        joint = Apply(joint, element, JointPart.Placement, WithOrigin);
        joint = Apply(joint, element, JointPart.Placement, WithKnownType);
        if (joint.Kind is null)
        {
            return joint;
        }

        joint = Apply(joint, element, JointPart.Placement, WithMimic);
        joint = Apply(joint, element, JointPart.Motion, WithAxis);
        joint = Apply(joint, element, JointPart.Motion, WithFriction);
        joint = Apply(joint, element, JointPart.Limits, WithLimits);
        return Apply(joint, element, JointPart.SoftLimits, WithSoftLimits);
    }

    /// <summary>A part that cannot be read is left out, and its flaw noted.</summary>
    private static UrdfJoint Apply(
        UrdfJoint joint,
        UrdfElement element,
        JointPart part,
        Func<UrdfJoint, UrdfElement, UrdfJoint> read
    )
    {
        try
        {
            return read(joint, element);
        }
        catch (InputException flaw)
        {
            return joint with { Flaws = [.. joint.Flaws, new JointFlaw(part, flaw)] };
        }
    }

    private static UrdfJoint WithOrigin(UrdfJoint joint, UrdfElement element) =>
        joint with
        {
            Origin = OriginReader.Read(element),
        };

    private static UrdfJoint WithKnownType(UrdfJoint joint, UrdfElement element)
    {
        if (!UrdfJoint.Types.Contains(joint.Type))
        {
            string hint = UserText.Suggest(joint.Type, UrdfJoint.Types);
            throw element.Location.Error($"joint '{joint.Name}' has the unknown type '{joint.Type}'. {hint}");
        }

        return joint;
    }

    private static UrdfJoint WithMimic(UrdfJoint joint, UrdfElement element)
    {
        if (element.Optional("mimic") is not { } mimic)
        {
            return joint;
        }

        double multiplier = mimic.Number("multiplier") ?? 1;
        return joint with { Mimic = new Mimic(mimic.Name("joint"), multiplier, mimic.Number("offset") ?? 0) };
    }

    private static UrdfJoint WithAxis(UrdfJoint joint, UrdfElement element)
    {
        Vector3 axis = element.Optional("axis")?.Triple("xyz") ?? Vector3.UnitX;
        if (axis.Length <= 1e-9)
        {
            throw element.Location.Error($"joint '{joint.Name}' has an axis of length zero.");
        }

        return joint with
        {
            Axis = 1 / axis.Length * axis,
        };
    }

    /// <summary>Friction always opposes the motion, whichever sign the file gives it.</summary>
    private static UrdfJoint WithFriction(UrdfJoint joint, UrdfElement element)
    {
        UrdfElement? dynamics = element.Optional("dynamics");
        return joint with
        {
            Damping = Math.Abs(dynamics?.Number("damping") ?? 0),
            Friction = Math.Abs(dynamics?.Number("friction") ?? 0),
        };
    }

    /// <summary>Exporters write zero for a limit that they were not given, or −1 for an effort or a speed.</summary>
    private static UrdfJoint WithLimits(UrdfJoint joint, UrdfElement element)
    {
        if (element.Optional("limit") is not { } limit)
        {
            return joint;
        }

        double lower = limit.Number("lower") ?? 0;
        double upper = limit.Number("upper") ?? 0;
        if (lower > upper && joint.Kind != JointKind.Continuous)
        {
            throw limit.Location.Error(
                $"joint '{joint.Name}' has its lower limit, {lower.Show()}, above its upper limit, {upper.Show()}."
            );
        }

        return joint with
        {
            StatedRange = lower != 0 || upper != 0 ? new PositionRange(lower, upper) : null,
            Effort = Capacity("effort"),
            Velocity = Capacity("velocity"),
        };

        double? Capacity(string key) =>
            limit.Number(key) switch
            {
                0 or -1 => null,
                < 0 => throw limit.Location.Error($"joint '{joint.Name}' has a negative {key} limit."),
                var value => value,
            };
    }

    /// <summary>Soft limits only ever narrow the range. Two zeros stand for none.</summary>
    private static UrdfJoint WithSoftLimits(UrdfJoint joint, UrdfElement element)
    {
        UrdfElement? safety = element.Optional("safety_controller");
        double? softLower = safety?.Number("soft_lower_limit");
        double? softUpper = safety?.Number("soft_upper_limit");
        if (safety is null || (softLower, softUpper) is (null, null) or (0, 0))
        {
            return joint;
        }

        PositionRange hard = joint.StatedRange ?? new PositionRange(double.NegativeInfinity, double.PositiveInfinity);
        double lower = Math.Max(hard.Lower, softLower ?? hard.Lower);
        double upper = Math.Min(hard.Upper, softUpper ?? hard.Upper);
        if (lower >= upper || double.IsInfinity(upper - lower))
        {
            throw safety.Location.Error($"the soft limits of joint '{joint.Name}' leave it no range with two ends.");
        }

        return joint with
        {
            StatedRange = new PositionRange(lower, upper),
        };
    }
}
