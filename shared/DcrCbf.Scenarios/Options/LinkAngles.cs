using DcrCbf.Dynamics;

namespace DcrCbf.Scenarios.Options;

/// <summary>What inclinometers read on an arm whose joints follow each other in one chain.</summary>
public sealed class LinkAngles(IReadOnlyList<Segment> segments)
{
    public static readonly Vector3 Level = new(0, 0, 1);

    /// <summary>
    /// The angle to gravity of a joint's link, about that joint's axis. It is zero with all joints at zero on level
    /// ground.
    /// </summary>
    public double OfLink(int joint, double[] positions, Vector3 up) =>
        Math.IEEERemainder(OfCarrier(joint, positions, up) + positions[joint], Math.Tau);

    /// <summary>The same for the link that carries the joint.</summary>
    public double OfCarrier(int joint, double[] positions, Vector3 up) =>
        Math.IEEERemainder(Bearing(joint, PerJoint.Zeros(), Level) - Bearing(joint, positions, up), Math.Tau);

    /// <summary>In root coordinates.</summary>
    public Vector3 Axis(int joint, double[] positions) => Mount(joint, positions).Z;

    /// <summary>Of the upward direction, about the joint's axis.</summary>
    private double Bearing(int joint, double[] positions, Vector3 up)
    {
        Matrix3 mount = Mount(joint, positions);
        return Math.Atan2(mount.Y.Dot(up), mount.X.Dot(up));
    }

    private Matrix3 Mount(int joint, double[] positions)
    {
        Pose pose = segments[0].Mount;
        for (int i = 0; i < joint; i++)
        {
            pose = pose.Moved(segments[i].Slides, positions[i]) * segments[i + 1].Mount;
        }

        return pose.Rotation;
    }
}
