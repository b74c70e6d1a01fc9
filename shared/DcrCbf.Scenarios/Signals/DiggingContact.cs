using DcrCbf.Dynamics;
using DcrCbf.Robots;
using DcrCbf.Scenarios.Options;
using DcrCbf.Scenarios.Toml;

namespace DcrCbf.Scenarios.Signals;

/// <summary>
/// Soil below a level. It resists the tool tip's motion with a force that grows with depth, up to the force at which
/// it breaks.
/// </summary>
internal sealed class DiggingContact : Disturbance
{
    /// <summary>The tip speed at which the force has reached half its size, in m/s.</summary>
    private const double HalfForceSpeed = 0.1;

    /// <summary>Where no stiffness is given, the soil breaks at this depth, in m.</summary>
    private const double UsualBreakingDepth = 0.2;

    private readonly double ground;
    private readonly double breakingForce;
    private readonly double stiffness;

    /// <summary>In the last segment's frame.</summary>
    private readonly Vector3 tipOffset;

    public DiggingContact(Section section, Arm arm)
    {
        ground = section.Number("ground", Bounds.Any) ?? 0;
        breakingForce = section.Number("force", Bounds.Positive) ?? throw section.Missing("force");
        stiffness = section.Number("stiffness", Bounds.Positive) ?? breakingForce / UsualBreakingDepth;
        tipOffset = section.Numbers("tip", Bounds.Position) switch
        {
            null => 2 * arm.Segments[PerJoint.Last].Body.Centre,
            [var x, var y, var z] => arm.LastLinkToSegment * new Vector3(x, y, z),
            _ => throw section.Error("tip", "should be [x, y, z] in the last link's frame."),
        };
    }

    public override void Add(double time, ArmDynamics dynamics, ReadOnlySpan<double> velocity, Span<double> torque)
    {
        Vector3 tip = Tip(dynamics);
        if (tip.Z >= ground)
        {
            return;
        }

        Vector3 tipVelocity = default;
        for (int i = 0; i < PerJoint.Count; i++)
        {
            tipVelocity += velocity[i] * dynamics.Jacobian(i, tip);
        }

        double force = Math.Min(stiffness * (ground - tip.Z), breakingForce);
        Vector3 resistance = -force / (tipVelocity.Length + HalfForceSpeed) * tipVelocity;
        for (int i = 0; i < PerJoint.Count; i++)
        {
            torque[i] += dynamics.Jacobian(i, tip).Dot(resistance);
        }
    }

    public override DisturbanceBound Bound(Arm arm, JointLimits limits)
    {
        var dynamics = new ArmDynamics(arm.Segments);
        double[] lever = PerJoint.Zeros();
        double[] rest = PerJoint.Zeros();
        foreach (double[] pose in limits.Poses())
        {
            dynamics.Evaluate(pose, rest);
            lever = PerJoint.Of(i => Math.Max(lever[i], dynamics.Jacobian(i, Tip(dynamics)).Length));
        }

        return DisturbanceBound.Jumping(PerJoint.Of(i => breakingForce * lever[i]));
    }

    /// <summary>The damping at rest times the trace of the tip's inverse inertia.</summary>
    public override double Stiffness(ArmDynamics dynamics)
    {
        Vector3 tip = Tip(dynamics);
        return tip.Z < ground ? Mobility(dynamics, tip) * breakingForce / HalfForceSpeed : 0;
    }

    /// <summary>The trace of J·M⁻¹·Jᵀ.</summary>
    private static double Mobility(ArmDynamics dynamics, Vector3 tip)
    {
        Span<double> inverseMass = stackalloc double[JointMatrix.Length];
        new MassSolver(dynamics.Mass).Invert(inverseMass);
        double mobility = 0;
        for (int row = 0; row < PerJoint.Count; row++)
        {
            for (int column = 0; column < PerJoint.Count; column++)
            {
                double alignment = dynamics.Jacobian(row, tip).Dot(dynamics.Jacobian(column, tip));
                mobility += inverseMass[JointMatrix.Index(row, column)] * alignment;
            }
        }

        return mobility;
    }

    private Vector3 Tip(ArmDynamics dynamics) => dynamics.LastFrame.Place(tipOffset);
}
