using DcrCbf.Dynamics;
using DcrCbf.IO;
using DcrCbf.Robots.Urdf;

namespace DcrCbf.Robots;

/// <summary>Finds the placeholder and impossible masses that exported robot files hold.</summary>
internal static class LinkInspection
{
    /// <summary>Mass over length cubed, in kg/m³. An excavator's boom has 9, and a table-top arm's link 60.</summary>
    private const double LeastDensity = 0.5;

    public static IEnumerable<string> Warnings(Mechanism mechanism, IReadOnlyList<Segment> segments)
    {
        UrdfModel model = mechanism.Model;
        IEnumerable<UrdfLink> moved = model
            .Subtree(model.Root)
            .Where(link => mechanism.Moves(link) && link.Body.Mass > 0 && link.TensorFlaw is null);
        TreeNode[] nodes = TreeNode.Of(segments);
        string?[] warnings =
        [
            .. moved.Select(InertiaWarning),
            .. PerJoint.Of(i => MassWarning(model.Links[mechanism.Chain[i].Child], Mass(i), Length(i))),
        ];
        return warnings.OfType<string>();

        double Mass(int i) => nodes.Where(node => node.Leader == i).Sum(node => node.Segment.Body.Mass);

        double Length(int i)
        {
            IEnumerable<Pose> mounts = nodes
                .Select(node => node.Segment)
                .Where(segment => segment.Carrier == segments[i].Name)
                .Select(segment => segment.Mount);
            IEnumerable<Pose> ends = model.Below[mechanism.Chain[i].Child].Select(joint => joint.Origin);
            return (i < PerJoint.Last ? mounts : ends).Select(pose => pose.Origin.Length).DefaultIfEmpty().Max();
        }
    }

    private static string? InertiaWarning(UrdfLink link)
    {
        double[] moments = Inertia.PrincipalMoments(link.CentralTensor);
        if (moments[2] == 0)
        {
            return Describe(link, "has a zero inertia, so it counts as a point mass.");
        }

        bool breaksTriangleInequality = moments[0] + moments[1] < 0.99 * moments[2];
        return breaksTriangleInequality
            ? Describe(link, $"has an inertia that no body can have: its principal moments are {moments.Show()}.")
            : null;
    }

    private static string? MassWarning(UrdfLink link, double mass, double length)
    {
        if (mass == 0)
        {
            return Describe(link, "has no mass.");
        }

        if (mass < LeastDensity * Math.Pow(length, 3))
        {
            return Describe(
                link,
                $"weighs {mass.Show()} kg and is {length.Show()} m long. "
                    + "That looks like a placeholder; put the real mass in its <inertial>."
            );
        }

        return null;
    }

    private static string Describe(UrdfLink link, string remark) =>
        link.Location.Describe($"link '{link.Name}' {remark}");
}
