using System.Xml;
using System.Xml.Linq;
using DcrCbf.Dynamics;
using DcrCbf.Files;
using DcrCbf.IO;

namespace DcrCbf.Robots.Urdf;

/// <summary>One element of a URDF file, read whatever the case of its names and the locale of its numbers.</summary>
internal sealed class UrdfElement
{
    private static readonly char[] Blanks = [' ', '\t', '\n', '\u00A0'];
    private static readonly string[] NumericTags = ["origin", "mass", "inertia", "limit", "mimic", "safety_controller"];

    private readonly XElement element;
    private readonly string path;
    private readonly bool decimalComma;

    private UrdfElement(XElement element, string path, bool decimalComma)
    {
        this.element = element;
        this.path = path;
        this.decimalComma = decimalComma;
    }

    public SourceLocation Location => At(element);

    /// <summary>In lower case.</summary>
    public string Tag => element.Name.LocalName.ToLowerInvariant();

    /// <summary>Whether it has attributes, and nothing in them but zeros.</summary>
    public bool IsAllZeros => element.HasAttributes && !NonZeroKeys().Any();

    /// <summary>The file's robot element.</summary>
    public static UrdfElement Root(string text, string path)
    {
        XElement root = SafeXml.Parse(text, path);
        var robot = new UrdfElement(root, path, UsesDecimalComma(root));
        if (!Is(root.Name, "robot"))
        {
            throw robot.Location.Error($"the root element is <{robot.Tag}>, and a URDF file has <robot>.");
        }

        if (root.Descendants().FirstOrDefault(IsMacro) is { } macro)
        {
            throw robot.Unexpanded(macro);
        }

        return robot;

        bool IsMacro(XElement child) =>
            child.Name.NamespaceName.Contains("xacro", StringComparison.Ordinal)
            && child.Name.Namespace != root.Name.Namespace;
    }

    public IEnumerable<UrdfElement> Children() => element.Elements().Select(Wrap);

    public IEnumerable<UrdfElement> Children(string tag) => Children().Where(child => child.Tag == tag);

    public IEnumerable<UrdfElement> Descendants() => element.Descendants().Select(Wrap);

    /// <summary>The names of the attributes that hold anything but zeros.</summary>
    public IEnumerable<string> NonZeroKeys() =>
        element
            .Attributes()
            .Where(attribute => !attribute.IsNamespaceDeclaration && !Words(attribute.Value).All(IsZero))
            .Select(attribute => attribute.Name.LocalName);

    public UrdfElement? Optional(string tag) =>
        Children(tag).Take(2).ToArray() switch
        {
            [] => null,
            [var only] => only,
            [_, var second, ..] => throw second.Location.Error($"<{Tag}> has more than one <{tag}>."),
        };

    public UrdfElement Required(string tag) => Optional(tag) ?? throw Location.Error($"<{Tag}> has no <{tag}>.");

    public bool Has(string key) => Attribute(key) is not null;

    public string Name(string key)
    {
        string name = Attribute(key) is { } attribute ? Expanded(attribute) : "";
        if (name.Length is 0 or > InputLimits.NameLength)
        {
            throw Location.Error($"<{Tag}> needs a {key} of 1 to {InputLimits.NameLength} characters.");
        }

        return name;
    }

    public double? Number(string key) => Numbers(key, 1, "one number")?[0];

    public Vector3? Triple(string key) =>
        Numbers(key, 3, "three numbers with spaces between them") is [var x, var y, var z]
            ? new Vector3(x, y, z)
            : null;

    public double[]? Numbers(string key, int count, string expected)
    {
        if (Attribute(key) is not { } attribute)
        {
            return null;
        }

        string what = $"{key} of <{Tag}>";
        string[] parts = Words(Expanded(attribute));
        if (parts.Length != count)
        {
            throw At(attribute).Error($"{what} is '{UserText.Shorten(attribute.Value)}', and should be {expected}.");
        }

        return [.. parts.Select(part => NumberText.Parse(part, At(attribute), what, decimalComma))];
    }

    private static string[] Words(string text) => text.Split(Blanks, StringSplitOptions.RemoveEmptyEntries);

    private static bool IsZero(string word) => NumberText.TryParse(word, out double value) && value == 0;

    private static bool Is(XName name, string expected) =>
        name.LocalName.Equals(expected, StringComparison.OrdinalIgnoreCase);

    /// <summary>CAD exporters write numbers in the locale of their user.</summary>
    private static bool UsesDecimalComma(XElement root) =>
        root.Descendants()
            .Where(child => NumericTags.Any(tag => Is(child.Name, tag)))
            .Attributes()
            .SelectMany(attribute => attribute.Value.Split(Blanks))
            .Any(NumberText.ProvesDecimalComma);

    private XAttribute? Attribute(string key) =>
        element.Attributes().FirstOrDefault(attribute => Is(attribute.Name, key));

    private UrdfElement Wrap(XElement other) => new(other, path, decimalComma);

    private string Expanded(XAttribute attribute)
    {
        string value = attribute.Value;
        if (value.Contains("${", StringComparison.Ordinal) || value.Contains("$(", StringComparison.Ordinal))
        {
            throw Unexpanded(attribute);
        }

        return value.Trim();
    }

    private InputException Unexpanded(XObject place) =>
        At(place).Error($"this is unexpanded xacro. Expand it first: xacro {Path.GetFileName(path)} -o expanded.urdf");

    private SourceLocation At(XObject place) => new(path, ((IXmlLineInfo)place).LineNumber);
}
