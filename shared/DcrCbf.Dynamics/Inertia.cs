using System.Runtime.CompilerServices;
using MathNet.Numerics.LinearAlgebra;

namespace DcrCbf.Dynamics;

/// <summary>
/// A rigid body's mass (kg), first moment (kg·m) and inertia tensor (kg·m²) about its frame's origin.
/// </summary>
public readonly record struct Inertia(double Mass, Vector3 Moment, Matrix3 Tensor)
{
    public Vector3 Centre => Mass > 0 ? 1 / Mass * Moment : default;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Inertia operator +(in Inertia a, in Inertia b) =>
        new(a.Mass + b.Mass, a.Moment + b.Moment, a.Tensor + b.Tensor);

    public static Inertia operator *(double k, in Inertia a) => new(k * a.Mass, k * a.Moment, k * a.Tensor);

    public static Inertia PointMass(double mass, Vector3 at) =>
        new Inertia(mass, default, default).InParent(Pose.Identity with { Origin = at });

    /// <summary>The eigenvalues of a tensor, ascending.</summary>
    public static double[] PrincipalMoments(Matrix3 tensor)
    {
        Matrix<double> matrix = Matrix<double>.Build.Dense(3, 3, (row, column) => tensor[row, column]);
        return [.. matrix.Evd(Symmetricity.Symmetric).EigenValues.Select(value => value.Real).Order()];
    }

    /// <summary>The momentum at a velocity; or the force for an acceleration from rest.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public SpatialVector Times(in SpatialVector motion) =>
        new(Tensor * motion.Angular + Moment.Cross(motion.Linear), Mass * motion.Linear - Moment.Cross(motion.Angular));

    /// <summary>f = I·a + v ×* I·v.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public SpatialVector ForceFor(in SpatialVector velocity, in SpatialVector acceleration)
    {
        SpatialVector momentum = Times(velocity);
        SpatialVector inertial = Times(acceleration);
        return new SpatialVector(
            inertial.Angular + velocity.Angular.Cross(momentum.Angular) + velocity.Linear.Cross(momentum.Linear),
            inertial.Linear + velocity.Angular.Cross(momentum.Linear)
        );
    }

    /// <summary>The same body in the coordinates in which its frame has this pose.</summary>
    public Inertia InParent(in Pose pose)
    {
        // The tensor turns as R·I·Rᵀ.
        Matrix3 r = pose.Rotation;
        Matrix3 half = r * Tensor;
        double xx = half.X.X * r.X.X + half.Y.X * r.Y.X + half.Z.X * r.Z.X;
        double xy = half.X.X * r.X.Y + half.Y.X * r.Y.Y + half.Z.X * r.Z.Y;
        double xz = half.X.X * r.X.Z + half.Y.X * r.Y.Z + half.Z.X * r.Z.Z;
        double yy = half.X.Y * r.X.Y + half.Y.Y * r.Y.Y + half.Z.Y * r.Z.Y;
        double yz = half.X.Y * r.X.Z + half.Y.Y * r.Y.Z + half.Z.Y * r.Z.Z;
        double zz = half.X.Z * r.X.Z + half.Y.Z * r.Y.Z + half.Z.Z * r.Z.Z;

        // Then the parallel-axis theorem moves it by p.
        Vector3 p = pose.Origin;
        Vector3 turned = r * Moment;
        Vector3 moment = turned + Mass * p;
        double alongX = p.X * (moment.X + turned.X);
        double alongY = p.Y * (moment.Y + turned.Y);
        double alongZ = p.Z * (moment.Z + turned.Z);
        var tensor = Matrix3.Symmetric(
            xx: xx + alongY + alongZ,
            xy: xy - moment.X * p.Y - p.X * turned.Y,
            xz: xz - moment.X * p.Z - p.X * turned.Z,
            yy: yy + alongX + alongZ,
            yz: yz - moment.Y * p.Z - p.Y * turned.Z,
            zz: zz + alongX + alongY
        );
        return new(Mass, moment, tensor);
    }
}
