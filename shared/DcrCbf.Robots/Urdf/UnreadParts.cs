using DcrCbf.IO;

namespace DcrCbf.Robots.Urdf;

/// <param name="What">An element or attribute, in words.</param>
internal sealed record UnreadPart(string What, SourceLocation Location);

/// <summary>Finds the elements and attributes that are not read, and that may be meant to change the model.</summary>
internal static class UnreadParts
{
    private const string Origin = "xyz rpy quat_xyzw";

    /// <summary>For each element, the attributes that are read, or that are known to change nothing.</summary>
    private static readonly Dictionary<string, string> InInertial = new()
    {
        ["origin"] = Origin,
        ["mass"] = "value",
        ["inertia"] = "ixx ixy ixz iyx iyy iyz izx izy izz",
    };

    private static readonly Dictionary<string, string> InJoint = new()
    {
        ["origin"] = Origin,
        ["parent"] = "link",
        ["child"] = "link",
        ["axis"] = "xyz",
        ["mimic"] = "joint multiplier offset",
        ["limit"] = "lower upper effort velocity k_velocity",
        ["safety_controller"] = "soft_lower_limit soft_upper_limit k_position k_velocity",
        ["dynamics"] = "damping friction d k mu_coulomb mu_viscous",
        ["calibration"] = "rising falling reference_position",
        ["controller_gains"] = "kp ki kd",
    };

    /// <summary>What only a joint that moves has a use for.</summary>
    private static readonly string[] OfMotion = ["axis", "mimic", "limit", "safety_controller", "dynamics"];

    /// <summary>Looks, sensors and the settings of other programs.</summary>
    private static readonly string[] BesideTheModel =
        "material gazebo transmission sensor ros2_control mujoco frame collision_filter_group disable_collision".Split(
            ' '
        );

    /// <summary>Inside those settings, these add a constraint or an inertia.</summary>
    private static readonly string[] InOtherModels = ["equality", "rotor_inertia"];

    public static IEnumerable<UnreadPart> OfLink(UrdfElement link) =>
        link.Children().SelectMany(child => child.Tag == "inertial" ? OfInertial(child) : Misplaced(child));

    public static IEnumerable<UnreadPart> OfJoint(UrdfElement joint, bool moves)
    {
        IEnumerable<UrdfElement> children = joint.Children().Where(child => moves || !OfMotion.Contains(child.Tag));
        return Attributes(joint, "name type dont_collapse").Concat(Unknown(children, InJoint, "joint"));
    }

    public static IEnumerable<UnreadPart> OfRobot(UrdfElement robot) =>
        robot
            .Children()
            .Where(child => child.Tag is not ("link" or "joint"))
            .SelectMany(child => BesideTheModel.Contains(child.Tag) ? InSettings(child) : [Part(child, "robot")]);

    private static IEnumerable<UnreadPart> OfInertial(UrdfElement inertial) =>
        Attributes(inertial, known: "").Concat(Unknown(inertial.Children(), InInertial, "inertial"));

    /// <summary>A link's many other children describe its looks and contacts.</summary>
    private static IEnumerable<UnreadPart> Misplaced(UrdfElement child)
    {
        bool belongsInInertial = InInertial.ContainsKey(child.Tag) && !child.IsAllZeros;
        bool holdsMass = child.Descendants().Any(inner => inner.Tag == "mass");
        return belongsInInertial || holdsMass ? [Part(child, "link")] : [];
    }

    /// <summary>A joint in Gazebo's settings closes a loop that URDF cannot state.</summary>
    private static IEnumerable<UnreadPart> InSettings(UrdfElement settings)
    {
        IEnumerable<UrdfElement> loops = settings.Tag == "gazebo" ? settings.Children("joint") : [];
        IEnumerable<UrdfElement> others = settings.Descendants().Where(inner => InOtherModels.Contains(inner.Tag));
        return loops.Concat(others).Select(element => Part(element, settings.Tag));
    }

    private static IEnumerable<UnreadPart> Unknown(
        IEnumerable<UrdfElement> elements,
        Dictionary<string, string> known,
        string parent
    ) =>
        elements
            .Where(element => !element.IsAllZeros)
            .SelectMany(element =>
                known.TryGetValue(element.Tag, out string? keys) ? Attributes(element, keys) : [Part(element, parent)]
            );

    private static IEnumerable<UnreadPart> Attributes(UrdfElement element, string known) =>
        element
            .NonZeroKeys()
            .Except(known.Split(' '), StringComparer.OrdinalIgnoreCase)
            .Select(key => new UnreadPart($"{UserText.Shorten(key)} of <{element.Tag}>", element.Location));

    private static UnreadPart Part(UrdfElement element, string parent) =>
        new($"<{UserText.Shorten(element.Tag)}> in <{parent}>", element.Location);
}
