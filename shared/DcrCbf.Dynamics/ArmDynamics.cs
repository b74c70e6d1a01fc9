using System.Runtime.CompilerServices;

namespace DcrCbf.Dynamics;

/// <summary>
/// The simulator's rigid-body dynamics in double precision: recursive Newton-Euler for the bias and composite bodies
/// for the mass matrix, with spatial vectors about the root frame's origin. It allocates nothing and is not thread-safe.
/// </summary>
public sealed class ArmDynamics(IEnumerable<Segment> chain)
{
    /// <summary>In m/s², along −z of the root link.</summary>
    public const double Gravity = 9.81;

    private readonly Segment[] segments = [.. chain];
    private readonly Vector3[] axisTurn = new Vector3[4],
        axisSlide = new Vector3[4],
        torques = new Vector3[4],
        forces = new Vector3[4];
    private readonly Inertia[] bodies = new Inertia[4];

    /// <summary>M(q) by rows, after <see cref="Evaluate"/>.</summary>
    public double[] Mass { get; } = new double[16];

    /// <summary>C·v + G, after <see cref="Evaluate"/>.</summary>
    public double[] Bias { get; } = new double[4];

    /// <summary>The last segment's frame, after <see cref="Evaluate"/>.</summary>
    public Pose LastFrame { get; private set; }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Evaluate(ReadOnlySpan<double> position, ReadOnlySpan<double> velocity)
    {
        Pose frame = Pose.Identity;
        Vector3 spin = default,
            drift = default,
            spinRate = default,
            driftRate = new(0, 0, Gravity);
        for (int i = 0; i < 4; i++)
        {
            Segment segment = segments[i];
            frame *= segment.Mount;
            Matrix3 axes = frame.Rotation;
            Vector3 turn = default,
                slide = axes.Z;
            if (segment.Slides)
            {
                frame = new(axes, frame.Origin + position[i] * axes.Z);
            }
            else
            {
                (double sin, double cos) = Math.SinCos(position[i]);
                frame = new(new(cos * axes.X + sin * axes.Y, cos * axes.Y - sin * axes.X, axes.Z), frame.Origin);
                turn = axes.Z;
                slide = frame.Origin.Cross(turn);
            }

            axisTurn[i] = turn;
            axisSlide[i] = slide;
            spinRate += velocity[i] * spin.Cross(turn);
            driftRate += velocity[i] * (spin.Cross(slide) + drift.Cross(turn));
            spin += velocity[i] * turn;
            drift += velocity[i] * slide;

            Inertia body = bodies[i] = segment.Body.InParent(frame);
            Vector3 angular = body.Tensor * spin + body.Moment.Cross(drift),
                linear = body.Mass * drift - body.Moment.Cross(spin);
            torques[i] =
                body.Tensor * spinRate + body.Moment.Cross(driftRate) + spin.Cross(angular) + drift.Cross(linear);
            forces[i] = body.Mass * driftRate - body.Moment.Cross(spinRate) + spin.Cross(linear);
        }

        LastFrame = frame;
        Collect();
    }

    /// <summary>The velocity that a unit speed of this joint gives a point of the last segment, in root coordinates.</summary>
    public Vector3 Jacobian(int joint, Vector3 point) => axisSlide[joint] + axisTurn[joint].Cross(point);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Collect()
    {
        Inertia carried = default;
        Vector3 torque = default,
            force = default;
        for (int i = 3; i >= 0; i--)
        {
            carried += bodies[i];
            torque += torques[i];
            force += forces[i];
            Vector3 turn = axisTurn[i],
                slide = axisSlide[i];
            Bias[i] = turn.Dot(torque) + slide.Dot(force);
            Vector3 angular = carried.Tensor * turn + carried.Moment.Cross(slide),
                linear = carried.Mass * slide - carried.Moment.Cross(turn);
            for (int j = 0; j <= i; j++)
            {
                Mass[4 * i + j] = Mass[4 * j + i] = axisTurn[j].Dot(angular) + axisSlide[j].Dot(linear);
            }
        }
    }
}
