using DcrCbf.Control;
using DcrCbf.Dynamics;

namespace DcrCbf.Verification.Parity;

/// <summary>Algorithm 1 of Zhang et al., in the paper's own symbols.</summary>
internal sealed class PaperReference : ReferenceController
{
    private const int N = PerJoint.Count;

    // Where the blocks of the extended state [q; v; d] begin.
    private const int PositionBlock = 0;
    private const int VelocityBlock = N;
    private const int DisturbanceBlock = 2 * N;
    private const int Blocks = 3;
    private const int Order = Blocks * N;

    private readonly bool literal;
    private readonly Mat startMass;

    /// <summary>The observer gain L for unit inertia.</summary>
    private readonly Mat unitGain;

    private Vec extended = Vec.Build.Dense(Order);

    public PaperReference(IReadOnlyList<Segment> segments, FilterSettings settings, Vec start, bool literal)
        : base(segments, settings)
    {
        this.literal = literal;
        startMass = Dynamics(start, Zero()).Mass;
        unitGain = PlacePoles();
        extended.SetSubVector(PositionBlock, N, start);
    }

    public override Vec Step(StepInput input)
    {
        Vec q = input.Position;
        Vec v = input.Velocity;
        (Mat mass, Vec bias) = TappedDynamics(q, v);
        Mat inverse = mass.Inverse();
        Vec desired = input.DesiredTorque ?? mass * Tracking(input) + bias;

        Vec correction =
            Gain(Settings.FreezeObserverGain ? startMass : mass) * (q - extended.SubVector(PositionBlock, N));
        Vec estimate = Tap(Stage.Estimate, (extended + correction).SubVector(DisturbanceBlock, N));

        // η₀⁺ and η₀⁻, less M⁻¹·d̂, on the interval that the margin leaves.
        Vec sum = Each(joint => (double)joint.Lambda1 + joint.Lambda2);
        Vec product = Each(joint => (double)joint.Lambda1 * joint.Lambda2);
        Vec known = Settings.Method == BarrierMethod.Dcr ? bias - estimate : bias;
        Vec common = inverse * known - sum.PointwiseMultiply(v);
        Vec lower = Tap(Stage.LowerBound, common - product.PointwiseMultiply(q - Lowest()) + Reserve(inverse));
        Vec upper = Tap(Stage.UpperBound, common + product.PointwiseMultiply(Highest() - q) - Reserve(inverse));

        var program = ExhaustiveQp.Of(inverse, lower, upper, Identity, -TorqueLimit, TorqueLimit);
        (Vec solution, bool feasible) = program.Solve(desired);
        Solved = (program, feasible, u => u);
        Vec torque = Tap(Stage.Torque, solution);

        Mat coriolis = literal ? Coriolis(q, v) : Mat.Build.Dense(N, N);
        Vec next = Hold(inverse, coriolis, torque - (bias - coriolis * v)) + correction;
        Vec nextPosition = Tap(Stage.NextPosition, next.SubVector(PositionBlock, N));
        Vec nextVelocity = Tap(Stage.NextVelocity, next.SubVector(VelocityBlock, N));
        extended = Vec.Build.DenseOfEnumerable([.. nextPosition, .. nextVelocity, .. estimate]);
        return torque;
    }

    /// <summary>
    /// A Taylor series after scaling, then squaring. The norm that decides is that of the velocity block.
    /// </summary>
    private static Mat Exponential(Mat matrix)
    {
        const int Halvings = 4;
        Mat term = Mat.Build.DenseIdentity(matrix.RowCount);
        Mat sum = term;
        for (int order = 1; order <= 10; order++)
        {
            term = term * matrix / (order << Halvings);
            sum += term;
        }

        return sum.Power(1 << Halvings);
    }

    /// <summary>Ackermann's formula, L = φ(A)·O⁻¹·e₃, for each joint's chain of three integrators.</summary>
    private Mat PlacePoles()
    {
        Mat chain = Exponential(Period * Mat.Build.Dense(Blocks, Blocks, (row, column) => column == row + 1 ? 1 : 0));
        Mat observability = Mat.Build.Dense(Blocks, Blocks, (row, column) => chain.Power(row)[0, column]);
        Mat gains = Mat.Build.Dense(Order, N);
        for (int joint = 0; joint < N; joint++)
        {
            double pole = Settings.Joints[joint].ObserverPole;
            Mat polynomial = (chain - pole * Mat.Build.DenseIdentity(Blocks)).Power(Blocks);
            Vec gain = polynomial * observability.Inverse().Column(Blocks - 1);
            for (int block = 0; block < Blocks; block++)
            {
                gains[N * block + joint, joint] = gain[block];
            }
        }

        return gains;
    }

    /// <summary>L, with its disturbance rows in torque.</summary>
    private Mat Gain(Mat mass) => Mat.Build.DenseIdentity(DisturbanceBlock).DiagonalStack(mass) * unitGain;

    private Vec Tracking(StepInput input)
    {
        Vec damping = Each(joint => joint.Kd).PointwiseMultiply(input.TargetVelocity - input.Velocity);
        Vec spring = Each(joint => joint.Kp).PointwiseMultiply(input.Target - input.Position);
        return input.TargetAcceleration + damping + spring;
    }

    /// <summary>The zero-order hold of ẋ = A_e·x + B_e·input, as the exponential of [A_e, B_e·input; 0, 0].</summary>
    private Vec Hold(Mat inverseMass, Mat coriolis, Vec input)
    {
        Mat system = Mat.Build.Dense(Order + 1, Order + 1);
        system.SetSubMatrix(PositionBlock, VelocityBlock, Identity);
        system.SetSubMatrix(VelocityBlock, VelocityBlock, -inverseMass * coriolis);
        system.SetSubMatrix(VelocityBlock, DisturbanceBlock, inverseMass);
        system.SetSubMatrix(VelocityBlock, Order, (inverseMass * input).ToColumnMatrix());
        Vec augmented = Vec.Build.DenseOfEnumerable(extended.Append(1));
        return (Exponential(Period * system) * augmented).SubVector(0, Order);
    }

    /// <summary>C(q, v) in Christoffel form, by polarising the quadratic form C(q, v)·v.</summary>
    private Mat Coriolis(Vec q, Vec v)
    {
        return Mat.Build.DenseOfColumnVectors(Identity.EnumerateColumns().Select(Column));

        Vec Column(Vec unit) => (Dynamics(q, v + unit).Bias - Dynamics(q, v - unit).Bias) / 4;
    }
}
