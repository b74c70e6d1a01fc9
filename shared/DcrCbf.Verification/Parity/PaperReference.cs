using DcrCbf.Control;
using DcrCbf.Dynamics;

namespace DcrCbf.Verification.Parity;

/// <summary>Algorithm 1 of Zhang et al., in the paper's own symbols.</summary>
public sealed class PaperReference : ReferenceController
{
    private readonly bool literal;
    private readonly Mat startMass;

    /// <summary>The observer gain for unit inertia, 12×4.</summary>
    private readonly Mat unitGain = Mat.Build.Dense(12, 4);

    /// <summary>The extended state [q; v; d].</summary>
    private Vec extended = Vec.Build.Dense(12);

    public PaperReference(IReadOnlyList<Segment> segments, FilterSettings settings, Vec start, bool literal)
        : base(segments, settings)
    {
        this.literal = literal;
        startMass = Dynamics(start, Vec.Build.Dense(4)).Mass;
        extended.SetSubVector(0, 4, start);

        // Ackermann's formula, L = φ(A)·O⁻¹·e₃, for each joint's chain of three integrators.
        Mat chain = Exponential(Period * Mat.Build.Dense(3, 3, (row, column) => column == row + 1 ? 1 : 0));
        Mat observability = Mat.Build.Dense(3, 3, (row, column) => chain.Power(row)[0, column]);
        for (int joint = 0; joint < 4; joint++)
        {
            Vec gain =
                (chain - (double)settings.Joints[joint].ObserverPole * Mat.Build.DenseIdentity(3)).Power(3)
                * observability.Inverse().Column(2);
            for (int block = 0; block < 3; block++)
            {
                unitGain[4 * block + joint, joint] = gain[block];
            }
        }
    }

    public override Vec Step(StepInput input)
    {
        (Vec q, Vec v) = (input.Position, input.Velocity);
        (Mat mass, Vec bias) = TappedDynamics(q, v);
        Mat inverse = mass.Inverse();
        Vec desired = input.DesiredTorque
            ?? mass
                * (
                    input.TargetAcceleration
                    + Each(joint => joint.Kd).PointwiseMultiply(input.TargetVelocity - v)
                    + Each(joint => joint.Kp).PointwiseMultiply(input.Target - q)
                )
                + bias;

        // L·(y − C_e·x̂), with the disturbance rows in torque.
        Vec correction =
            Mat.Build.DenseIdentity(8).DiagonalStack(Settings.FreezeObserverGain ? startMass : mass)
            * unitGain
            * (q - extended.SubVector(0, 4));
        Vec estimate = Tap(Stage.Estimate, (extended + correction).SubVector(8, 4));

        // η₀⁺ and η₀⁻, less M⁻¹·d̂, on the interval that the margin leaves.
        Vec sum = Each(joint => (double)joint.Lambda1 + joint.Lambda2),
            product = Each(joint => (double)joint.Lambda1 * joint.Lambda2);
        Vec common =
            inverse * (Settings.Method == BarrierMethod.Dcr ? bias - estimate : bias) - sum.PointwiseMultiply(v);
        Vec lower = Tap(Stage.LowerBound, common - product.PointwiseMultiply(q - Lowest()) + Reserve(inverse));
        Vec upper = Tap(Stage.UpperBound, common + product.PointwiseMultiply(Highest() - q) - Reserve(inverse));

        var program = ExhaustiveQp.Of(inverse, lower, upper, Identity, -TorqueLimit, TorqueLimit);
        (Vec torque, bool feasible) = program.Solve(desired);
        Solved = (program, feasible, u => u);
        torque = Tap(Stage.Torque, torque);

        Mat coriolis = literal ? Coriolis(q, v) : Mat.Build.Dense(4, 4);
        extended = Hold(inverse, coriolis, torque - (bias - coriolis * v)) + correction;
        extended = Vec.Build.DenseOfEnumerable([
            .. Tap(Stage.NextPosition, extended.SubVector(0, 4)),
            .. Tap(Stage.NextVelocity, extended.SubVector(4, 4)),
            .. estimate,
        ]);
        return torque;
    }

    /// <summary>A Taylor series after scaling, then squaring. The norm that decides is that of the velocity block.</summary>
    private static Mat Exponential(Mat matrix)
    {
        const int Halvings = 4;
        Mat term = Mat.Build.DenseIdentity(matrix.RowCount),
            sum = term;
        for (int order = 1; order <= 10; order++)
        {
            term = term * matrix / (order << Halvings);
            sum += term;
        }

        return sum.Power(1 << Halvings);
    }

    /// <summary>The zero-order hold of ẋ = A_e·x + B_e·input, as the exponential of [A_e, B_e·input; 0, 0].</summary>
    private Vec Hold(Mat inverseMass, Mat coriolis, Vec input)
    {
        Mat system = Mat.Build.Dense(13, 13);
        system.SetSubMatrix(0, 4, Identity);
        system.SetSubMatrix(4, 4, -inverseMass * coriolis);
        system.SetSubMatrix(4, 8, inverseMass);
        system.SetSubMatrix(4, 12, (inverseMass * input).ToColumnMatrix());
        return (Exponential(Period * system) * Vec.Build.DenseOfEnumerable(extended.Append(1))).SubVector(0, 12);
    }

    /// <summary>C(q, v) in Christoffel form, by polarising the quadratic form C(q, v)·v.</summary>
    private Mat Coriolis(Vec q, Vec v) =>
        Mat.Build.DenseOfColumnVectors(
            Identity.EnumerateColumns().Select(unit => (Dynamics(q, v + unit).Bias - Dynamics(q, v - unit).Bias) / 4)
        );
}
