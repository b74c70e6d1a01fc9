using MathNet.Numerics.LinearAlgebra;

namespace DcrCbf.Dynamics;

/// <summary>A rigid body's mass (kg), first moment (kg·m) and inertia tensor (kg·m²), all about its frame's origin.</summary>
public readonly record struct Inertia(double Mass, Vector3 Moment, Matrix3 Tensor)
{
    public Vector3 Centre => Mass > 0 ? 1 / Mass * Moment : default;

    public static Inertia operator +(in Inertia a, in Inertia b) =>
        new(a.Mass + b.Mass, a.Moment + b.Moment, a.Tensor + b.Tensor);

    public static Inertia operator *(double k, in Inertia a) => new(k * a.Mass, k * a.Moment, k * a.Tensor);

    public static Inertia PointMass(double mass, Vector3 at) =>
        new Inertia(mass, default, default).InParent(Pose.Identity with { Origin = at });

    /// <summary>The eigenvalues of a tensor, ascending.</summary>
    public static double[] PrincipalMoments(Matrix3 tensor) =>
        [
            .. Matrix<double>
                .Build.Dense(3, 3, (row, column) => tensor[row, column])
                .Evd(Symmetricity.Symmetric)
                .EigenValues.Select(value => value.Real)
                .Order(),
        ];

    /// <summary>The same body in the coordinates in which its frame has this pose: a rotation, then the parallel-axis theorem.</summary>
    public Inertia InParent(in Pose pose)
    {
        Vector3 p = pose.Origin,
            turned = pose.Rotation * Moment,
            moment = turned + Mass * p;
        Matrix3 r = pose.Rotation,
            half = r * Tensor;
        double xx = half.X.X * r.X.X + half.Y.X * r.Y.X + half.Z.X * r.Z.X;
        double xy = half.X.X * r.X.Y + half.Y.X * r.Y.Y + half.Z.X * r.Z.Y - moment.X * p.Y - p.X * turned.Y;
        double xz = half.X.X * r.X.Z + half.Y.X * r.Y.Z + half.Z.X * r.Z.Z - moment.X * p.Z - p.X * turned.Z;
        double yy = half.X.Y * r.X.Y + half.Y.Y * r.Y.Y + half.Z.Y * r.Z.Y;
        double yz = half.X.Y * r.X.Z + half.Y.Y * r.Y.Z + half.Z.Y * r.Z.Z - moment.Y * p.Z - p.Y * turned.Z;
        double zz = half.X.Z * r.X.Z + half.Y.Z * r.Y.Z + half.Z.Z * r.Z.Z;
        double x = p.X * (moment.X + turned.X),
            y = p.Y * (moment.Y + turned.Y),
            z = p.Z * (moment.Z + turned.Z);
        return new(Mass, moment, new(new(xx + y + z, xy, xz), new(xy, yy + x + z, yz), new(xz, yz, zz + x + y)));
    }
}
