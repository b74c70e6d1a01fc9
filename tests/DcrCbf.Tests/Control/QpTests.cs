using CsCheck;
using DcrCbf.Compiler;
using DcrCbf.Control;
using DcrCbf.Control.Qp;
using DcrCbf.Dynamics;
using DcrCbf.Tests.Support;
using DcrCbf.Verification.Parity;
using Xunit.Abstractions;
using Mat = MathNet.Numerics.LinearAlgebra.Matrix<double>;
using Vec = MathNet.Numerics.LinearAlgebra.Vector<double>;

namespace DcrCbf.Tests.Control;

public class QpTests(ITestOutputHelper log)
{
    [Fact]
    public void AllStoredProgramsAreSolved()
    {
        (int count, double worst) = (0, 0);
        foreach (JsonElement row in Repo.Rows(Repo.Data("qp.jsonl")))
        {
            (Mat a, double[] limit) = (Mat.Build.DenseOfRowArrays(row.Matrix("a")), row.Numbers("u_max"));
            (FilterStatus status, Vec u) = Solve(
                a,
                row.Numbers("u_des"),
                row.Numbers("u_min"),
                limit,
                row.Numbers("lower"),
                row.Numbers("upper"),
                rowsAreBarriers: true
            );
            bool feasible = row.GetProperty("feasible").GetBoolean();
            Assert.Equal((count, feasible ? FilterStatus.Optimal : FilterStatus.Infeasible), (count++, status));
            worst = Math.Max(
                worst,
                feasible ? PerJoint.Indices.Max(i => Math.Abs(u[i] - row.Numbers("u")[i]) / limit[i]) : 0
            );
        }

        log.WriteLine($"Largest error: {worst:E1} of the torque limit.");
        Assert.Equal(400, count);
        Assert.InRange(worst, 0, 1e-4);
    }

    /// <summary>
    /// In both forms, the box is ±size and the rows' bounds lie where the box can about reach. A short solve counts if
    /// it ends.
    /// </summary>
    [Theory]
    [InlineData(true, 40, 400)]
    [InlineData(false, 40, 400)]
    [InlineData(false, 7, 1000)]
    public void RandomProgramsMatchTheExhaustiveSolver(bool rowsAreBarriers, int iterations, int draws)
    {
        int[] verdicts = new int[2];
        KernelTests.ForAll(
            Gen.Select(KernelTests.Masses, Gen.Double[-2, 7], Gen.Int.Uniform),
            drawn =>
            {
                (Mat a, double size, var random) = (
                    drawn.Item1,
                    (float)Math.Pow(10, drawn.Item2),
                    new Random(drawn.Item3)
                );
                double[] Draw(Func<int, double> scale) =>
                    PerJoint.Of(i => (double)(float)(scale(i) * (2 * random.NextDouble() - 1)));
                double Reach(int i) => size * a.Row(i).L1Norm();
                (double[] target, double[] centre, double[] width) = (
                    Draw(_ => 2 * size),
                    Draw(i => 0.6 * Reach(i)),
                    Draw(i => 0.7 * Reach(i))
                );
                (double[] low, double[] high) = (
                    PerJoint.Of(i => centre[i] - Math.Abs(width[i])).Narrow().Widen(),
                    PerJoint.Of(i => centre[i] + Math.Abs(width[i])).Narrow().Widen()
                );
                (FilterStatus status, Vec x) = Solve(
                    a,
                    target,
                    PerJoint.All(-size),
                    PerJoint.All(size),
                    low,
                    high,
                    rowsAreBarriers,
                    iterations
                );
                if (status == FilterStatus.IterationLimit && iterations < 40)
                {
                    return;
                }

                (Mat identity, Vec box) = (Mat.Build.DenseIdentity(4), Vec.Build.Dense(4, size));
                ExhaustiveQp program = rowsAreBarriers
                    ? ExhaustiveQp.Of(a, Vec.Build.Dense(low), Vec.Build.Dense(high), identity, -box, box)
                    : ExhaustiveQp.Of(identity, -box, box, a, Vec.Build.Dense(low), Vec.Build.Dense(high));
                (Vec expected, bool feasible) = program.Solve(Vec.Build.Dense(target));
                verdicts[feasible ? 0 : 1]++;
                Assert.Equal(feasible ? FilterStatus.Optimal : FilterStatus.Infeasible, status);
                Assert.All(PerJoint.Indices, i =>
                    Assert.InRange(
                        (program.Rows * x)[4 + i],
                        program.Lower[4 + i] - Slack(program, i, x),
                        program.Upper[4 + i] + Slack(program, i, x)
                    )
                );
                Assert.True(
                    feasible
                        ? (x - expected).InfinityNorm() <= 1e-3 * size
                        : program.Violation(x)
                            <= 1.01 * program.Violation(expected)
                                + 1e-5 * size * program.Rows.SubMatrix(0, 4, 0, 4).L1Norm(),
                    $"{status}: {string.Join(' ', x)} for {string.Join(' ', expected)}"
                );
            },
            draws
        );
        Assert.All(verdicts, count => Assert.InRange(count, 40, draws - 40));
    }

    [Fact]
    public void AnyBitsGiveAFiniteAnswerOrANamedRefusal() =>
        KernelTests.ForAll(
            Gen.Frequency(
                (12, Gen.Float[-5, 5]),
                (1, Gen.OneOf(float.NaN, float.PositiveInfinity, -3e38f, 1e-42f, 0f, 1e19f))
            ).Array[22],
            values =>
            {
                (var solver, float[] x) = (new ActiveSetSolver(12, true), new float[4]);
                FilterStatus status = solver.Solve(
                    values[..10],
                    values[10..14],
                    [-9, -9, -9, -9, .. values[14..18]],
                    [9, 9, 9, 9, .. values[18..]],
                    x
                );
                Assert.True(x.All(float.IsFinite) && solver.Iterations() <= 12);
                Assert.True(values.All(float.IsFinite) || status == FilterStatus.InvalidInput);
            }
        );

    [Fact]
    public void TheIterationBoundHasItsOwnStatus()
    {
        var solver = new ActiveSetSolver(1, true);
        Assert.Equal(
            FilterStatus.IterationLimit,
            solver.Solve(
                [1, 0, 0, 0, 1, 0, 0, 1, 0, 1],
                [3, 3, 3, 3],
                [-9, -9, -9, -9, 0, 0, 0, 0],
                [9, 9, 9, 9, 1, 1, 1, 1],
                new float[4]
            )
        );
    }

    private static double Slack(ExhaustiveQp program, int actuator, Vec x) =>
        1e-5 * program.Rows.Row(4 + actuator).L1Norm() * x.InfinityNorm();

    private static (FilterStatus, Vec) Solve(
        Mat a,
        double[] target,
        double[] least,
        double[] most,
        double[] rowLeast,
        double[] rowMost,
        bool rowsAreBarriers,
        int iterations = 40
    )
    {
        float[] x = new float[4];
        FilterStatus status = new ActiveSetSolver(iterations, rowsAreBarriers).Solve(
            PackedMass.Pack(a.At),
            target.Narrow(),
            [.. least.Narrow(), .. rowLeast.Narrow()],
            [.. most.Narrow(), .. rowMost.Narrow()],
            x
        );
        return (status, Vec.Build.Dense(x.Widen()));
    }
}
