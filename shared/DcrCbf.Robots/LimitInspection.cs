using DcrCbf.Dynamics;
using DcrCbf.IO;
using DcrCbf.Robots.Urdf;

namespace DcrCbf.Robots;

/// <summary>Finds the placeholder and impossible limits that exported robot files hold.</summary>
internal static class LimitInspection
{
    /// <summary>Two turns and a little, in rad. A limit beyond it is more likely in degrees.</summary>
    private const double LikelyDegrees = 13;

    /// <summary>An effort of more times the arm's largest gravity load is likely a placeholder.</summary>
    private const int MostEffortRatio = 500;

    /// <summary>With a pivot below this share of its diagonal entry, float32 cannot invert the mass matrix.</summary>
    private const double LeastPivotShare = 1e-5;

    /// <summary>How far two limits that are meant to be equal may differ, in rad or m.</summary>
    private const double Rounding = 2e-3;

    /// <summary>Inspects the limits as the file gives them.</summary>
    public static IEnumerable<string> Warnings(Arm arm)
    {
        double[] load = GravityLoad(arm);
        return PerJoint.Indices.SelectMany(OfJoint);

        IEnumerable<string> OfJoint(int i)
        {
            ArmJoint joint = arm.Joints[i];
            string?[] warnings =
            [
                DegreeWarning(joint, Lowest(joint), Highest(joint)),
                EffortWarning(joint, joint.Effort, load[i], load.Max()),
                AmbiguityWarning(joint),
                .. FollowerWarnings(joint, Lowest(joint), Highest(joint)),
            ];
            return warnings.OfType<string>().Select(joint.Location.Describe);
        }
    }

    public static string? DegreeWarning(ArmJoint joint, double lower, double upper)
    {
        bool turnsBetweenLimits = joint.Kind != JointKind.Prismatic && double.IsFinite(lower);
        if (!turnsBetweenLimits || Math.Max(Math.Abs(lower), Math.Abs(upper)) <= LikelyDegrees)
        {
            return null;
        }

        return $"joint '{joint.Name}' has limits {lower.Show()} to {upper.Show()}, which look like degrees. "
            + "They are read as radians; in radians those degrees are "
            + $"{double.DegreesToRadians(lower).Show()} to {double.DegreesToRadians(upper).Show()}.";
    }

    public static string? AmbiguityWarning(ArmJoint joint)
    {
        if (joint.IgnoredRange is not { } range)
        {
            return null;
        }

        return $"joint '{joint.Name}' is ambiguous: it is continuous, yet has limits of {range}. "
            + "Those are not guarded. Settle it with lower and upper under [robot]: "
            + "the limits, or -inf and inf for an endless joint.";
    }

    /// <summary>For a leader that moves between these limits.</summary>
    public static IEnumerable<string> FollowerWarnings(ArmJoint joint, double lower, double upper) =>
        joint
            .Followers.Select(follower => FollowerWarning(follower.Joint, follower.Source, lower, upper))
            .OfType<string>();

    public static string? EffortWarning(ArmJoint joint, double? effort, double gravityLoad, double largestLoad)
    {
        string unit = joint.Kind == JointKind.Prismatic ? "N" : "N·m";
        string stated = $"joint '{joint.Name}' has an effort of {effort?.Show()} {unit}";
        if (effort <= gravityLoad)
        {
            return $"{stated}, which cannot hold the arm up: gravity alone takes {gravityLoad.Show()} {unit}.";
        }

        if (effort > MostEffortRatio * largestLoad && largestLoad > 1e-6)
        {
            return $"{stated}, over {MostEffortRatio} times the arm's largest gravity load. "
                + "That looks like a placeholder; braking would be planned on torque that is not there.";
        }

        return null;
    }

    /// <summary>Within the file's own limits.</summary>
    public static double[] GravityLoad(Arm arm) =>
        GravityLoad(arm, [.. arm.Joints.Select(Lowest)], [.. arm.Joints.Select(Highest)]);

    /// <summary>The most that gravity asks of each joint in the workspace. Refuses a singular mass matrix.</summary>
    public static double[] GravityLoad(Arm arm, double[] lower, double[] upper)
    {
        RefuseMassless(arm);
        var dynamics = new ArmDynamics(arm.Segments);
        double[] load = PerJoint.Zeros();
        double[] rest = PerJoint.Zeros();
        foreach (double[] pose in Workspace.Poses(lower, upper))
        {
            dynamics.Evaluate(pose, rest);
            RefuseSingularMass(arm, pose, dynamics.Mass);
            for (int i = 0; i < PerJoint.Count; i++)
            {
                load[i] = Math.Max(load[i], Math.Abs(dynamics.Bias[i]));
            }
        }

        return load;
    }

    /// <summary>Only the leader's limits are guarded, and only one turn of an endless leader is sampled.</summary>
    private static string? FollowerWarning(UrdfJoint follower, Mimic source, double lower, double upper)
    {
        string follows = $"joint '{follower.Name}' follows '{source.Leader}'";
        if (follower.Range is not { } range)
        {
            bool repeats = follower.Kind != JointKind.Prismatic && double.IsInteger(source.Multiplier);
            return repeats || double.IsFinite(upper)
                ? null
                : $"{follows}, which has no limits, and does not repeat with each turn of it. Give lower and upper.";
        }

        double[] ends = [source.LeaderAt(range.Lower), source.LeaderAt(range.Upper)];
        var allowed = new PositionRange(ends.Min(), ends.Max());
        return allowed.Contains(lower, Rounding) && allowed.Contains(upper, Rounding)
            ? null
            : $"{follows}, and passes its own limits unless that stays within {allowed}. "
                + "Narrow lower and upper under [robot].";
    }

    private static double Lowest(ArmJoint joint) => joint.Lower ?? double.NegativeInfinity;

    private static double Highest(ArmJoint joint) => joint.Upper ?? double.PositiveInfinity;

    private static void RefuseMassless(Arm arm)
    {
        if (TreeNode.Of(arm.Segments).All(node => node.Segment.Body == default))
        {
            throw new SourceLocation(arm.Path).Error(
                "no link that the four joints move has a mass, as in a file that is meant only for display or for "
                    + "planning paths. Give each link its <inertial>."
            );
        }
    }

    private static void RefuseSingularMass(Arm arm, double[] pose, double[] mass)
    {
        var factors = new MassSolver(mass);
        for (int i = 0; i < PerJoint.Count; i++)
        {
            bool regular = factors.Pivot(i) > LeastPivotShare * mass.Diagonal(i) && factors.Pivot(i) > 1e-12;
            if (!regular)
            {
                ArmJoint joint = arm.Joints[i];
                throw joint.Location.Error(
                    $"the mass matrix is singular at q = {pose.Show()}: "
                        + $"joint '{joint.Name}' moves no inertia of its own there. "
                        + $"Give link '{joint.Link}' and the one before it their mass and inertia."
                );
            }
        }
    }
}
