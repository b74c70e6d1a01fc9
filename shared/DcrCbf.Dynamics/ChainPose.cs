namespace DcrCbf.Dynamics;

/// <summary>The frames of the four segments at one position, in the root link's coordinates.</summary>
/// <remarks>Each segment must be mounted on the one before it.</remarks>
public sealed class ChainPose(IReadOnlyList<Segment> segments)
{
    private readonly Pose[] frames = new Pose[PerJoint.Count];

    public IReadOnlyList<Pose> Frames => frames;

    public ChainPose MoveTo(ReadOnlySpan<double> position)
    {
        Pose carrier = Pose.Identity;
        for (int i = 0; i < PerJoint.Count; i++)
        {
            carrier = (carrier * segments[i].Mount).Moved(segments[i].Slides, position[i]);
            frames[i] = carrier;
        }

        return this;
    }

    /// <summary>A point of one segment.</summary>
    public Vector3 Place(int segment, in Vector3 point) => frames[segment].Place(point);

    /// <summary>The velocity that a joint's unit speed gives to a point which it carries.</summary>
    public Vector3 Jacobian(int joint, in Vector3 point)
    {
        Vector3 axis = frames[joint].Rotation.Z;
        return segments[joint].Slides ? axis : axis.Cross(point - frames[joint].Origin);
    }
}
