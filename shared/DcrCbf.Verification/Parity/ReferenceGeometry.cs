using DcrCbf.Control;
using DcrCbf.Dynamics;

namespace DcrCbf.Verification.Parity;

/// <summary>One guard against one plane or cylinder, worked out in the root link's frame with angles and matrices.</summary>
internal sealed class ReferenceGeometry(IReadOnlyList<Segment> segments, GuardSettings guard, WallSettings wall)
{
    /// <summary>In m. Less is rounding.</summary>
    private const double LeastArm = 1e-6;

    private readonly ChainPose chain = new(segments);

    public double KeptRadius => (double)guard.Radius + guard.Margin;

    /// <summary>The first joint does not change a radius.</summary>
    private int FirstJoint => wall.Kind == WallKind.Plane ? 0 : 1;

    private Vector3 Origin => wall.Kind == WallKind.Plane ? default : segments[0].Mount.Origin;

    /// <summary>The guard's velocity for each joint's unit speed, by columns.</summary>
    public Mat Jacobian(Vec position)
    {
        Vector3 centre = CentreAt([.. position]);
        return Mat.Build.Dense(3, PerJoint.Count, (axis, i) => i <= guard.Joint ? chain.Jacobian(i, centre)[axis] : 0);
    }

    /// <summary>Of the ball, toward the wall.</summary>
    public double Extent(Vec position) => Normal([.. position]).Dot(CentreAt([.. position]) - Origin) + guard.Radius;

    /// <summary>Into the wall, where the guard is.</summary>
    public Vector3 Normal(double[] position)
    {
        if (wall.Kind == WallKind.Plane)
        {
            return Widen(wall.Normal);
        }

        Vector3 radial = (CentreAt(position) - segments[0].Mount.Origin) with { Z = 0 };
        return (wall.Kind == WallKind.MaxRadius ? 1 : -1) / Math.Max(radial.Length, double.Epsilon) * radial;
    }

    /// <summary>The extent of the centre at the worst pose near the stop or the present one, and then the four levers.</summary>
    public double[] Approach(Sweeps sweeps, Vec margin, bool fromStop, bool isClosing)
    {
        Vec lower = sweeps.Lowest - margin;
        Vec upper = sweeps.Highest + margin;
        double[] pose = fromStop ? PerJoint.Of(i => sweeps.Rises(i) ? upper[i] : lower[i]) : [.. sweeps.Position];
        double[] present = [pose[0], .. sweeps.Position.Skip(1)];
        Vector3 Facing() => Normal(wall.Kind == WallKind.MinRadius ? present : pose);

        Vector3 normal = Facing();
        for (int i = guard.Joint; i > 0; i--)
        {
            pose[i] = Farthest(pose, i, normal, lower[i], upper[i]);
        }

        normal = Facing();
        double[] levers = PerJoint.Zeros();
        for (int i = FirstJoint; i <= guard.Joint; i++)
        {
            pose[i] = Farthest(pose, i, normal, lower[i], upper[i]);
            bool takesPresentLever = isClosing && pose[i] > lower[i] && pose[i] < upper[i];
            Vector3 centre = CentreAt(PerJoint.Of(k => k == i && takesPresentLever ? sweeps.Position[i] : pose[k]));
            levers[i] = normal.Dot(chain.Jacobian(i, centre));
        }

        return [normal.Dot(CentreAt(pose) - Origin), .. levers];
    }

    private static Vector3 Widen(float[] vector) => new(vector[0], vector[1], vector[2]);

    private Vector3 CentreAt(double[] position) => chain.MoveTo(position).Place(guard.Joint, Widen(guard.Centre));

    /// <summary>The position of one joint that takes the guard farthest along a normal, with the others as they are.</summary>
    private double Farthest(double[] pose, int joint, Vector3 normal, double lower, double upper)
    {
        Vector3 centre = CentreAt(pose);
        Vector3 velocity = chain.Jacobian(joint, centre);
        double slope = normal.Dot(velocity);
        if (segments[joint].Slides)
        {
            return slope > 0 ? upper : lower;
        }

        double height = normal.Dot(velocity.Cross(chain.Frames[joint].Rotation.Z));
        double peak = pose[joint] + Math.Atan2(slope, height);
        double next = peak + Math.Tau * Math.Ceiling((lower - peak) / Math.Tau);
        if (next < upper && double.Hypot(slope, height) > LeastArm)
        {
            return next;
        }

        // Of two ends that are as good, the lower one is taken.
        return Math.Cos(upper - peak) > Math.Cos(lower - peak) + 1e-9 ? upper : lower;
    }
}
