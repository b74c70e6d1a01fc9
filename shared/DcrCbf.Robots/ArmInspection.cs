using DcrCbf.Dynamics;
using DcrCbf.IO;
using DcrCbf.Robots.Urdf;

namespace DcrCbf.Robots;

/// <summary>Finds the placeholder and impossible values that exported robot files hold.</summary>
internal static class ArmInspection
{
    /// <summary>Mass over length cubed, in kg/m³. An excavator's boom has 9, and a table-top arm's link 60.</summary>
    private const double LeastDensity = 0.5;

    /// <summary>Two turns and a little, in rad. A limit beyond it is more likely in degrees.</summary>
    private const double LikelyDegrees = 13;

    public static IEnumerable<string> OfLinks(
        UrdfModel model,
        IReadOnlyList<UrdfJoint> chain,
        IReadOnlyList<Segment> segments
    )
    {
        foreach (UrdfLink link in model.Subtree(chain[0].Child).Where(link => link.Body.Mass > 0))
        {
            double[] moments = Inertia.PrincipalMoments(link.CentralTensor);
            if (moments[2] == 0)
            {
                yield return link.Location.Describe(
                    $"link '{link.Name}' has a zero inertia, so it counts as a point mass."
                );
            }
            else if (moments[0] + moments[1] < 0.99 * moments[2])
            {
                yield return link.Location.Describe(
                    $"link '{link.Name}' has an inertia that no body can have: its principal moments are {moments.Show()}."
                );
            }
        }

        for (int i = 0; i < 4; i++)
        {
            UrdfLink link = model.Links[chain[i].Child];
            double mass = segments[i].Body.Mass;
            double length =
                i < 3
                    ? segments[i + 1].Mount.Origin.Length
                    : model.Below[link.Name].Select(joint => joint.Origin.Origin.Length).DefaultIfEmpty().Max();
            if (mass == 0)
            {
                yield return link.Location.Describe($"link '{link.Name}' has no mass.");
            }
            else if (mass < LeastDensity * Math.Pow(length, 3))
            {
                yield return link.Location.Describe(
                    $"link '{link.Name}' weighs {mass.Show()} kg and is {length.Show()} m long. That looks like a placeholder; put the real mass in its <inertial>."
                );
            }
        }

        foreach (UrdfJoint follower in model.Joints.Where(joint => chain.Any(leader => leader.Name == joint.Mimics)))
        {
            yield return follower.Location.Describe(
                $"joint '{follower.Name}' mimics '{follower.Mimics}', but the model holds it at zero."
            );
        }
    }

    public static string? DegreeWarning(ArmJoint joint, double lower, double upper) =>
        joint.Kind != JointKind.Prismatic
        && double.IsFinite(lower)
        && Math.Max(Math.Abs(lower), Math.Abs(upper)) > LikelyDegrees
            ? $"joint '{joint.Name}' has limits {lower.Show()} to {upper.Show()}, which look like degrees. They are read as radians; in radians those degrees are {double.DegreesToRadians(lower).Show()} to {double.DegreesToRadians(upper).Show()}."
            : null;

    /// <summary>Samples the workspace, refuses a singular mass matrix, and returns the most that gravity asks of each joint.</summary>
    public static double[] GravityLoad(Arm arm, IReadOnlyList<double> lower, IReadOnlyList<double> upper)
    {
        var dynamics = new ArmDynamics(arm.Segments);
        double[] load = new double[4],
            rest = new double[4];
        foreach (double[] pose in Workspace.Poses(lower, upper))
        {
            dynamics.Evaluate(pose, rest);
            var factors = new MassSolver(dynamics.Mass);
            for (int i = 0; i < 4; i++)
            {
                // Below this share float32 cannot invert the matrix.
                if (!(factors.Pivot(i) > 1e-5 * dynamics.Mass[5 * i] && factors.Pivot(i) > 1e-12))
                {
                    ArmJoint joint = arm.Joints[i];
                    throw joint.Location.Error(
                        $"the mass matrix is singular at q = {pose.Show()}: joint '{joint.Name}' moves no inertia of its own there. Give link '{joint.Link}' and the one before it their mass and inertia."
                    );
                }

                load[i] = Math.Max(load[i], Math.Abs(dynamics.Bias[i]));
            }
        }

        return load;
    }

    /// <summary>Inspects the limits as the file gives them.</summary>
    public static IEnumerable<string> OfLimits(Arm arm)
    {
        double[] lower = [.. arm.Joints.Select(joint => joint.Lower ?? double.NegativeInfinity)];
        double[] upper = [.. arm.Joints.Select(joint => joint.Upper ?? double.PositiveInfinity)];
        double[] load = GravityLoad(arm, lower, upper);
        return arm.Joints.SelectMany(
            (joint, i) =>
                new[]
                {
                    DegreeWarning(joint, lower[i], upper[i]),
                    EffortWarning(joint, joint.Effort, load[i], load.Max()),
                }
                    .OfType<string>()
                    .Select(joint.Location.Describe)
        );
    }

    public static string? EffortWarning(ArmJoint joint, double? effort, double gravityLoad, double largestLoad) =>
        effort <= gravityLoad
            ? $"joint '{joint.Name}' has an effort of {effort.Value.Show()} {EffortUnit(joint)}, which cannot hold the arm up: gravity alone takes {gravityLoad.Show()} {EffortUnit(joint)}."
        : effort > 500 * largestLoad && largestLoad > 1e-6
            ? $"joint '{joint.Name}' has an effort of {effort.Value.Show()} {EffortUnit(joint)}, over 500 times the arm's largest gravity load. That looks like a placeholder; braking would be planned on torque that is not there."
        : null;

    private static string EffortUnit(ArmJoint joint) => joint.Kind == JointKind.Prismatic ? "N" : "N·m";
}
