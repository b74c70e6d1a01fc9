using DcrCbf.Dynamics;
using DcrCbf.Robots;
using DcrCbf.Scenarios.Options;
using DcrCbf.Scenarios.Toml;

namespace DcrCbf.Scenarios.Signals;

/// <summary>Soil below a level. It resists the tool tip's motion with a force that grows with depth, up to the force at which it breaks.</summary>
public sealed class DiggingContact : Disturbance
{
    /// <summary>The tip speed at which the force has reached half its size, in m/s.</summary>
    private const double HalfForceSpeed = 0.1;

    private readonly double ground,
        stiffness,
        force;
    private readonly Vector3 tip;

    public DiggingContact(Section section, Arm arm)
    {
        ground = section.Number("ground", Bounds.Any) ?? 0;
        force = section.Number("force", Bounds.Positive) ?? throw section.Missing("force");
        stiffness = section.Number("stiffness", Bounds.Positive) ?? force / 0.2;
        tip = section.Numbers("tip", Bounds.Position) switch
        {
            null => 2 * arm.Segments[3].Body.Centre,
            [var x, var y, var z] => arm.LastLinkToSegment * new Vector3(x, y, z),
            _ => throw section.Error("tip", "should be [x, y, z] in the last link's frame."),
        };
    }

    public override void Add(double time, ArmDynamics dynamics, ReadOnlySpan<double> velocity, Span<double> torque)
    {
        Vector3 point = Tip(dynamics),
            motion = default;
        if (point.Z >= ground)
        {
            return;
        }

        for (int i = 0; i < 4; i++)
        {
            motion += velocity[i] * dynamics.Jacobian(i, point);
        }

        Vector3 resistance =
            -Math.Min(stiffness * (ground - point.Z), force) / (motion.Length + HalfForceSpeed) * motion;
        for (int i = 0; i < 4; i++)
        {
            torque[i] += dynamics.Jacobian(i, point).Dot(resistance);
        }
    }

    public override DisturbanceBound Bound(Arm arm, JointLimits limits)
    {
        var dynamics = new ArmDynamics(arm.Segments);
        double[] lever = new double[4],
            rest = new double[4];
        foreach (double[] pose in Workspace.Poses(limits.Lower, limits.Upper))
        {
            dynamics.Evaluate(pose, rest);
            lever = PerJoint.Of(i => Math.Max(lever[i], dynamics.Jacobian(i, Tip(dynamics)).Length));
        }

        return new(new double[4], 0, PerJoint.Of(i => force * lever[i]));
    }

    /// <summary>The damping at rest times the trace of the tip's inverse inertia.</summary>
    public override double Stiffness(ArmDynamics dynamics)
    {
        Vector3 point = Tip(dynamics);
        Span<double> inverse = stackalloc double[16];
        new MassSolver(dynamics.Mass).Invert(inverse);
        double mobility = 0;
        for (int i = 0; i < 16 && point.Z < ground; i++)
        {
            mobility += inverse[i] * dynamics.Jacobian(i / 4, point).Dot(dynamics.Jacobian(i % 4, point));
        }

        return mobility * force / HalfForceSpeed;
    }

    private Vector3 Tip(ArmDynamics dynamics) => dynamics.LastFrame.Origin + dynamics.LastFrame.Rotation * tip;
}
