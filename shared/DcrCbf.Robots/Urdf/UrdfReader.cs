using System.Xml;
using System.Xml.Linq;
using DcrCbf.Dynamics;
using DcrCbf.Files;
using DcrCbf.IO;

namespace DcrCbf.Robots.Urdf;

/// <summary>Reads what the dynamics need from a URDF file: inertias, joint frames and limits.</summary>
internal sealed class UrdfReader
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
    private static readonly char[] Blanks = [' ', '\t', '\n', '\u00A0'];

    private readonly string path;
    private readonly bool decimalComma;

    private UrdfReader(string path, XElement robot)
    {
        this.path = path;

        // CAD exporters write numbers in the locale of their user.
        decimalComma = robot
            .Descendants()
            .Where(element =>
                Is(element, "origin") || Is(element, "mass") || Is(element, "inertia") || Is(element, "limit")
            )
            .Attributes()
            .SelectMany(attribute => attribute.Value.Split(Blanks))
            .Any(NumberText.ProvesDecimalComma);
    }

    public static UrdfModel Read(string path) => Parse(TextFile.Read(path, InputLimits.UrdfBytes), path);

    public static UrdfModel Parse(string text, string path)
    {
        XElement robot = SafeXml.Parse(text, path);
        var reader = new UrdfReader(path, robot);
        if (!Is(robot, "robot"))
        {
            throw reader.At(robot).Error($"the root element is <{robot.Name.LocalName}>, and a URDF file has <robot>.");
        }

        if (
            robot
                .Descendants()
                .FirstOrDefault(element =>
                    element.Name.NamespaceName.Contains("xacro", StringComparison.Ordinal)
                    && element.Name.Namespace != robot.Name.Namespace
                ) is
            { } macro
        )
        {
            throw reader.Unexpanded(macro);
        }

        if (Children(robot, "link").Count() > InputLimits.Links || Children(robot, "joint").Count() > InputLimits.Links)
        {
            throw reader.At(robot).Error($"the robot has more links or joints than the limit of {InputLimits.Links}.");
        }

        string name = Attribute(robot, "name") is null ? "robot" : reader.Name(robot, "name");
        return new UrdfModel(
            path,
            name,
            [.. Children(robot, "link").Select(reader.Link)],
            [.. Children(robot, "joint").Select(reader.Joint)]
        );
    }

    private static bool Is(XElement element, string name) =>
        element.Name.LocalName.Equals(name, StringComparison.OrdinalIgnoreCase);

    private static IEnumerable<XElement> Children(XElement parent, string name) =>
        parent.Elements().Where(element => Is(element, name));

    private static XAttribute? Attribute(XElement? element, string name) =>
        element
            ?.Attributes()
            .FirstOrDefault(attribute => attribute.Name.LocalName.Equals(name, StringComparison.OrdinalIgnoreCase));

    private UrdfLink Link(XElement link)
    {
        string name = Name(link, "name");
        if (Optional(link, "inertial") is not { } inertial)
        {
            return new UrdfLink(name, default, default, At(link));
        }

        XElement massElement = Required(inertial, "mass");
        double mass = Number(massElement, "value")
            ?? throw At(massElement).Error($"the <mass> of link '{name}' has no value.");
        if (mass < 0)
        {
            throw At(massElement).Error($"link '{name}' has a negative mass, {mass.Show()} kg.");
        }

        XElement? inertia = Optional(inertial, "inertia");
        double Entry(string key) =>
            Number(inertia, key)
            ?? (
                inertia is null || key[1] != key[2]
                    ? 0
                    : throw At(inertia).Error($"the <inertia> of link '{name}' has no {key}.")
            );
        var tensor = new Matrix3(
            new(Entry("ixx"), Entry("ixy"), Entry("ixz")),
            new(Entry("ixy"), Entry("iyy"), Entry("iyz")),
            new(Entry("ixz"), Entry("iyz"), Entry("izz"))
        );
        double[] moments = Inertia.PrincipalMoments(tensor);
        return moments[0] >= -1e-6 * moments[2]
            ? new UrdfLink(name, new Inertia(mass, default, tensor).InParent(Origin(inertial)), tensor, At(link))
            : throw At(inertia!)
                .Error($"link '{name}' has a negative inertia: its principal moments are {moments.Show()}.");
    }

    private UrdfJoint Joint(XElement element)
    {
        string name = Name(element, "name"),
            type = Name(element, "type").ToLowerInvariant();
        if (!JointTypes.Contains(type))
        {
            throw At(element)
                .Error($"joint '{name}' has the unknown type '{type}'. {UserText.Suggest(type, JointTypes)}");
        }

        var joint = new UrdfJoint(
            name,
            type,
            Name(Required(element, "parent"), "link"),
            Name(Required(element, "child"), "link"),
            Origin(element),
            Vector3.UnitX,
            At(element)
        );
        if (joint.Kind is null)
        {
            return joint;
        }

        XElement? limit = Optional(element, "limit");
        Vector3 axis = Triple(Optional(element, "axis"), "xyz") ?? Vector3.UnitX;
        double lower = Number(limit, "lower") ?? 0,
            upper = Number(limit, "upper") ?? 0;
        bool ranged = joint.Kind != JointKind.Continuous && (lower != 0 || upper != 0);
        if (ranged && lower > upper)
        {
            throw At(limit!)
                .Error($"joint '{name}' has its lower limit, {lower.Show()}, above its upper limit, {upper.Show()}.");
        }

        double? Capacity(string key) =>
            Number(limit, key) switch
            {
                < 0 => throw At(limit!).Error($"joint '{name}' has a negative {key} limit."),
                0 => null,
                var value => value,
            };

        return joint with
        {
            Axis =
                axis.Length > 1e-9
                    ? 1 / axis.Length * axis
                    : throw At(element).Error($"joint '{name}' has an axis of length zero."),
            Mimics = Optional(element, "mimic") is { } mimic ? Name(mimic, "joint") : null,
            Lower = ranged ? lower : null,
            Upper = ranged ? upper : null,
            Effort = Capacity("effort"),
            Velocity = Capacity("velocity"),
        };
    }

    private Pose Origin(XElement parent)
    {
        XElement? origin = Optional(parent, "origin");
        return new Pose(Matrix3.FromRollPitchYaw(Triple(origin, "rpy") ?? default), Triple(origin, "xyz") ?? default);
    }

    private Vector3? Triple(XElement? element, string key) =>
        Numbers(element, key, 3) is [var x, var y, var z] ? new Vector3(x, y, z) : null;

    private double? Number(XElement? element, string key) => Numbers(element, key, 1)?[0];

    private double[]? Numbers(XElement? element, string key, int count)
    {
        if (Attribute(element, key) is not { } attribute)
        {
            return null;
        }

        string what = $"{key} of <{element!.Name.LocalName}>";
        string[] parts = Expanded(attribute).Split(Blanks, StringSplitOptions.RemoveEmptyEntries);
        return parts.Length == count
            ? [.. parts.Select(part => NumberText.Parse(part, At(attribute), what, decimalComma))]
            : throw At(attribute)
                .Error(
                    $"{what} is '{UserText.Shorten(attribute.Value)}', and should be {(count == 1 ? "one number" : "three numbers with spaces between them")}."
                );
    }

    private string Name(XElement element, string key) =>
        Attribute(element, key) is { } attribute
        && Expanded(attribute) is { Length: > 0 and <= InputLimits.NameLength } name
            ? name
            : throw At(element)
                .Error($"<{element.Name.LocalName}> needs a {key} of 1 to {InputLimits.NameLength} characters.");

    private string Expanded(XAttribute attribute) =>
        attribute.Value.Contains("${", StringComparison.Ordinal)
        || attribute.Value.Contains("$(", StringComparison.Ordinal)
            ? throw Unexpanded(attribute)
            : attribute.Value.Trim();

    private XElement? Optional(XElement parent, string name) =>
        Children(parent, name).Take(2).ToArray() switch
        {
            [] => null,
            [var only] => only,
            var several => throw At(several[1]).Error($"<{parent.Name.LocalName}> has more than one <{name}>."),
        };

    private XElement Required(XElement parent, string name) =>
        Optional(parent, name) ?? throw At(parent).Error($"<{parent.Name.LocalName}> has no <{name}>.");

    private InputException Unexpanded(XObject place) =>
        At(place).Error($"this is unexpanded xacro. Expand it first: xacro {Path.GetFileName(path)} -o expanded.urdf");

    private SourceLocation At(XObject place) => new(path, ((IXmlLineInfo)place).LineNumber);
}
