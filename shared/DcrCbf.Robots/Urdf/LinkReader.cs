using DcrCbf.Dynamics;
using DcrCbf.Files;
using DcrCbf.IO;

namespace DcrCbf.Robots.Urdf;

/// <summary>Reads a link's mass and inertia.</summary>
internal static class LinkReader
{
    public static UrdfLink Read(UrdfElement element)
    {
        var link = new UrdfLink(element.Name("name"), default, default, element.Location)
        {
            Unread = [.. UnreadParts.OfLink(element)],
        };
        try
        {
            return element.Optional("inertial") is { } inertial ? WithBody(link, inertial) : link;
        }
        catch (InputException flaw)
        {
            return link with { MassFlaw = flaw };
        }
    }

    private static UrdfLink WithBody(UrdfLink link, UrdfElement inertial)
    {
        double mass = ReadMass(inertial.Required("mass"), link.Name);
        Pose centre = OriginReader.Read(inertial);
        try
        {
            Matrix3 tensor = inertial.Optional("inertia") is { } inertia ? ReadTensor(inertia, link.Name) : default;
            return link with { Body = new Inertia(mass, default, tensor).InParent(centre), CentralTensor = tensor };
        }
        catch (InputException flaw)
        {
            return link with { Body = Inertia.PointMass(mass, centre.Origin), TensorFlaw = flaw };
        }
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
}
