using DcrCbf.Control;
using DcrCbf.Dynamics;

namespace DcrCbf.Verification.Parity;

/// <summary>Turns a joystick's command along one wall for one guard, as docs/wall-method.md states it.</summary>
internal sealed class ReferenceSlide(FilterSettings settings, ReferenceGeometry geometry, Vec position)
{
    /// <summary>In s.</summary>
    private const double Smoothing = 0.2;

    private const double LeastDeflection = 0.01;
    private const double Damping = 0.002;
    private const double FullLeverDamping = 0.01;
    private const double LeastSpeed = 0.001;
    private const double MostChange = 2;

    private readonly Mat jacobian = geometry.Jacobian(position);
    private readonly Vec normal = Column(geometry.Normal([.. position]));

    /// <param name="levers">The command before any wall has turned it.</param>
    public (Vec Jog, double Deflection) Deflect(Vec jog, Vec levers, double clearance, double lastDeflection)
    {
        Vec velocity = jacobian * jog.MapIndexed(Usable);
        double inward = normal * velocity;
        if (inward <= 0)
        {
            return (jog, 0);
        }

        Vec retreat = inward * Retreat(Damping + FullLeverDamping * Math.Pow(Share(levers), 2));
        retreat *= Math.Min(1, MostChange * Share(levers) / Share(retreat));
        double along = (velocity - jacobian * retreat).L2Norm();
        double excess = Math.Clamp(
            inward + Math.Min(along, inward) - settings.Site.SlideRate * Math.Max(clearance, 0),
            0,
            inward
        );
        double deflection =
            (Smoothing * lastDeflection + settings.Period * excess / inward) / (Smoothing + settings.Period);
        return excess == 0 && deflection < LeastDeflection ? (jog, 0) : (jog - deflection * retreat, deflection);
    }

    private static Vec Column(Vector3 vector) => Vec.Build.Dense(3, axis => vector[axis]);

    private double Share(Vec speed) => PerJoint.Indices.Max(i => Math.Abs(speed[i]) / settings.Joints[i].SpeedLimit);

    /// <summary>A speed toward a joint's limit fades over the last 2 % of its range.</summary>
    private double Usable(int i, double speed)
    {
        JointSettings joint = settings.Joints[i];
        double toLimit = speed > 0 ? joint.Upper - position[i] : position[i] - joint.Lower;
        double share = (toLimit - joint.Margin) / (0.02 * (joint.Upper - joint.Lower));
        return joint.Continuous ? speed : Math.Clamp(share, 0, 1) * speed;
    }

    /// <summary>The joint speeds that move the guard along the normal at unit speed, by damped least squares.</summary>
    private Vec Retreat(double damping)
    {
        Mat weight = Mat.Build.DenseOfDiagonalArray(PerJoint.Of(i => Math.Pow(settings.Joints[i].SpeedLimit, 2)));
        Mat mobility = jacobian * weight * jacobian.Transpose();
        Mat damped = mobility + damping * mobility.Trace() * Mat.Build.DenseIdentity(3);
        Vec retreat = weight * jacobian.Transpose() * damped.Solve(normal);
        return retreat / Math.Max(normal * (jacobian * retreat), LeastSpeed);
    }
}
