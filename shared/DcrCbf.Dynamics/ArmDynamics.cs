using System.Runtime.CompilerServices;

namespace DcrCbf.Dynamics;

/// <summary>
/// The simulator's rigid-body dynamics in double precision: recursive Newton-Euler for the bias and composite bodies
/// for the mass matrix, with spatial vectors about the root frame's origin. It allocates nothing and is not
/// thread-safe.
/// </summary>
public sealed class ArmDynamics
{
    /// <summary>In m/s².</summary>
    public const double Gravity = 9.81;

    private readonly Segment[] segments;

    /// <summary>Does the work for an arm with followers, which is no plain chain.</summary>
    private readonly LinkageDynamics? linkage;

    /// <summary>The velocity that a unit speed of each joint gives the last segment.</summary>
    private readonly SpatialVector[] axes = new SpatialVector[PerJoint.Count];

    private readonly Inertia[] bodies = new Inertia[PerJoint.Count];

    /// <summary>What each segment needs to move as it does while no joint accelerates.</summary>
    private readonly SpatialVector[] forces = new SpatialVector[PerJoint.Count];

    public ArmDynamics(IEnumerable<Segment> chain)
    {
        segments = [.. chain];
        linkage = TreeNode.AnyFollower(segments) ? new LinkageDynamics(segments) : null;
    }

    /// <summary>The unit vector against gravity, in root coordinates. On a level base it is z.</summary>
    public Vector3 Up { get; init; } = new(0, 0, 1);

    /// <summary>M(q) as a <see cref="JointMatrix"/>, after <see cref="Evaluate"/>.</summary>
    public double[] Mass { get; } = new double[JointMatrix.Length];

    /// <summary>C·v + G, after <see cref="Evaluate"/>.</summary>
    public double[] Bias { get; } = PerJoint.Zeros();

    /// <summary>The last segment's frame, after <see cref="Evaluate"/>.</summary>
    public Pose LastFrame { get; private set; }

    public void Evaluate(ReadOnlySpan<double> position, ReadOnlySpan<double> velocity)
    {
        if (linkage is not null)
        {
            linkage.Move(position, velocity, Gravity * Up);
            linkage.Sum(Mass, Bias);
            linkage.LastJacobian.CopyTo(axes, 0);
            LastFrame = linkage.LastFrame;
            return;
        }

        PlaceBodies(position);
        PropagateMotion(velocity);
        SumInward();
    }

    /// <summary>
    /// The velocity that a unit speed of this joint gives a point of the last segment, in root coordinates.
    /// </summary>
    public Vector3 Jacobian(int joint, Vector3 point) => axes[joint].Linear + axes[joint].Angular.Cross(point);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void PlaceBodies(ReadOnlySpan<double> position)
    {
        Pose frame = Pose.Identity;
        for (int i = 0; i < PerJoint.Count; i++)
        {
            Segment segment = segments[i];
            Pose mount = frame * segment.Mount;
            frame = mount.Moved(segment.Slides, position[i]);
            axes[i] = mount.Axis(segment.Slides);
            bodies[i] = segment.Body.InParent(frame);
        }

        LastFrame = frame;
    }

    /// <summary>Gravity enters as an upward acceleration of the root.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void PropagateMotion(ReadOnlySpan<double> jointVelocity)
    {
        SpatialVector velocity = default;
        var acceleration = new SpatialVector(default, Gravity * Up);
        for (int i = 0; i < PerJoint.Count; i++)
        {
            acceleration += jointVelocity[i] * velocity.Cross(axes[i]);
            velocity += jointVelocity[i] * axes[i];
            forces[i] = bodies[i].ForceFor(velocity, acceleration);
        }
    }

    /// <summary>Each joint carries the segments beyond it, and the forces on them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SumInward()
    {
        Inertia carried = default;
        SpatialVector force = default;
        for (int i = PerJoint.Last; i >= 0; i--)
        {
            carried += bodies[i];
            force += forces[i];
            Bias[i] = axes[i].Dot(force);
            SpatialVector unitForce = carried.Times(axes[i]);
            for (int j = 0; j <= i; j++)
            {
                double entry = axes[j].Dot(unitForce);
                Mass[JointMatrix.Index(i, j)] = entry;
                Mass[JointMatrix.Index(j, i)] = entry;
            }

            Mass[JointMatrix.Index(i, i)] += segments[i].Rotor;
        }
    }
}
