using DcrCbf.Dynamics;
using DcrCbf.IO;

namespace DcrCbf.Robots.Urdf;

/// <summary>Reads what the dynamics need from a URDF file: inertias, joint frames and limits.</summary>
internal static class UrdfReader
{
    private static readonly string[] JointTypes =
    [
        "revolute",
        "continuous",
        "prismatic",
        "fixed",
        "floating",
        "planar",
    ];

    public static UrdfModel Read(string path) => Parse(TextFile.Read(path, InputLimits.UrdfBytes), path);

    public static UrdfModel Parse(string text, string path)
    {
        var robot = UrdfElement.Root(text, path);
        UrdfElement[] links = [.. robot.Children("link")];
        UrdfElement[] joints = [.. robot.Children("joint")];
        if (Math.Max(links.Length, joints.Length) > InputLimits.Links)
        {
            throw robot.Location.Error($"the robot has more links or joints than the limit of {InputLimits.Links}.");
        }

        string name = robot.Has("name") ? robot.Name("name") : "robot";
        return new UrdfModel(path, name, [.. links.Select(ReadLink)], [.. joints.Select(ReadJoint)]);
    }

    private static UrdfLink ReadLink(UrdfElement link)
    {
        string name = link.Name("name");
        if (link.Optional("inertial") is not { } inertial)
        {
            return new UrdfLink(name, default, default, link.Location);
        }

        double mass = ReadMass(inertial.Required("mass"), name);
        Matrix3 tensor = inertial.Optional("inertia") is { } inertia ? ReadTensor(inertia, name) : default;
        Inertia body = new Inertia(mass, default, tensor).InParent(ReadOrigin(inertial));
        return new UrdfLink(name, body, tensor, link.Location);
    }

    private static double ReadMass(UrdfElement element, string link)
    {
        double mass = element.Number("value")
            ?? throw element.Location.Error($"the <mass> of link '{link}' has no value.");
        if (mass < 0)
        {
            throw element.Location.Error($"link '{link}' has a negative mass, {mass.Show()} kg.");
        }

        return mass;
    }

    private static Matrix3 ReadTensor(UrdfElement inertia, string link)
    {
        var tensor = Matrix3.Symmetric(
            Moment("ixx"),
            Product("ixy"),
            Product("ixz"),
            Moment("iyy"),
            Product("iyz"),
            Moment("izz")
        );
        double[] moments = Inertia.PrincipalMoments(tensor);
        if (moments[0] < -1e-6 * moments[2])
        {
            throw inertia.Location.Error(
                $"link '{link}' has a negative inertia: its principal moments are {moments.Show()}."
            );
        }

        return tensor;

        double Moment(string key) =>
            inertia.Number(key) ?? throw inertia.Location.Error($"the <inertia> of link '{link}' has no {key}.");

        double Product(string key) => inertia.Number(key) ?? 0;
    }

    private static UrdfJoint ReadJoint(UrdfElement element)
    {
        string name = element.Name("name");
        string type = element.Name("type").ToLowerInvariant();
        if (!JointTypes.Contains(type))
        {
            throw element.Location.Error(
                $"joint '{name}' has the unknown type '{type}'. {UserText.Suggest(type, JointTypes)}"
            );
        }

        string parent = element.Required("parent").Name("link");
        string child = element.Required("child").Name("link");
        var joint = new UrdfJoint(name, type, parent, child, ReadOrigin(element), element.Location);
        if (joint.Kind is null)
        {
            return joint;
        }

        joint = joint with { Axis = ReadAxis(element, name), Mimics = element.Optional("mimic")?.Name("joint") };
        joint = element.Optional("dynamics") is { } dynamics ? WithFriction(joint, dynamics) : joint;
        return element.Optional("limit") is { } limit ? WithLimits(joint, limit) : joint;
    }

    private static Vector3 ReadAxis(UrdfElement element, string joint)
    {
        Vector3 axis = element.Optional("axis")?.Triple("xyz") ?? Vector3.UnitX;
        if (axis.Length <= 1e-9)
        {
            throw element.Location.Error($"joint '{joint}' has an axis of length zero.");
        }

        return 1 / axis.Length * axis;
    }

    /// <summary>Friction always opposes the motion, whichever sign the file gives it.</summary>
    private static UrdfJoint WithFriction(UrdfJoint joint, UrdfElement dynamics) =>
        joint with
        {
            Damping = Math.Abs(dynamics.Number("damping") ?? 0),
            Friction = Math.Abs(dynamics.Number("friction") ?? 0),
        };

    /// <summary>Exporters write zero for a limit that they were not given.</summary>
    private static UrdfJoint WithLimits(UrdfJoint joint, UrdfElement limit)
    {
        double lower = limit.Number("lower") ?? 0;
        double upper = limit.Number("upper") ?? 0;
        bool ranged = joint.Kind != JointKind.Continuous && (lower != 0 || upper != 0);
        if (ranged && lower > upper)
        {
            throw limit.Location.Error(
                $"joint '{joint.Name}' has its lower limit, {lower.Show()}, above its upper limit, {upper.Show()}."
            );
        }

        return joint with
        {
            Lower = ranged ? lower : null,
            Upper = ranged ? upper : null,
            Effort = Capacity("effort"),
            Velocity = Capacity("velocity"),
        };

        double? Capacity(string key) =>
            limit.Number(key) switch
            {
                < 0 => throw limit.Location.Error($"joint '{joint.Name}' has a negative {key} limit."),
                0 => null,
                var value => value,
            };
    }

    private static Pose ReadOrigin(UrdfElement parent)
    {
        UrdfElement? origin = parent.Optional("origin");
        Matrix3 rotation = Matrix3.FromRollPitchYaw(origin?.Triple("rpy") ?? default);
        return new Pose(rotation, origin?.Triple("xyz") ?? default);
    }
}
