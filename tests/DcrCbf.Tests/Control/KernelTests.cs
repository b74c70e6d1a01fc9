using CsCheck;
using DcrCbf.Compiler;
using DcrCbf.Control;
using DcrCbf.Control.Numerics;
using DcrCbf.Physics;
using DcrCbf.Simulation;
using MathNet.Numerics.LinearAlgebra;

namespace DcrCbf.Tests.Control;

public class KernelTests
{
    /// <summary>Mass matrices of any scale, with joints whose inertias differ by up to 1e4.</summary>
    internal static readonly Gen<Matrix<double>> Masses = Gen.Select(
        Gen.Double[-1, 1].Array[16],
        Gen.Double[0, 2].Array[4],
        Gen.Double[-3, 2],
        (entries, sizes, scale) =>
        {
            Matrix<double> root = Matrix<double>.Build.DenseOfColumnMajor(4, 4, entries),
                weights = Matrix<double>.Build.DenseDiagonal(4, 4, i => Math.Pow(10, sizes[i] + scale / 2));
            return (weights * (root * root.Transpose() + 0.2 * Matrix<double>.Build.DenseIdentity(4)) * weights).Map(
                entry => (double)(float)entry
            );
        }
    );

    /// <summary>The same cases in every run: CsCheck's own seed fixes only the first.</summary>
    internal static void ForAll<T>(Gen<T> cases, Action<T> property, int count = 3000)
    {
        for (uint seed = 1; seed <= count; seed++)
        {
            cases.Sample(property, seed: new PCG(1, Scramble.Of(seed)).ToString(), iter: 1, threads: 1);
        }
    }

    [Fact]
    public void SineAndCosineAreRightTo2e7() => ForAll(Gen.Double[-100, 100], angle =>
        {
            Scalar.SinCos((float)angle, out float sine, out float cosine);
            Assert.Equal(Math.Sin((float)angle), sine, 2e-7);
            Assert.Equal(Math.Cos((float)angle), cosine, 2e-7);
        });

    [Theory]
    [InlineData(float.NaN)]
    [InlineData(float.NegativeInfinity)]
    [InlineData(-40000f)]
    public void AnAngleOutOfRangeGivesNoNumber(float angle)
    {
        Scalar.SinCos(angle, out float sine, out float cosine);
        Assert.True(float.IsNaN(sine) && float.IsNaN(cosine));
    }

    [Fact]
    public void RootIsRightOverTheWholeRange() => ForAll(Gen.Double[-36, 37], exponent =>
        {
            float x = (float)Math.Pow(10, exponent);
            Assert.Equal(1, Scalar.Sqrt(x) / Math.Sqrt(x), 4e-7);
        });

    [Fact]
    public void FiniteIsDecidedForEveryBitPattern() =>
        ForAll(Gen.Int, bits =>
            Assert.All([bits, bits | 0x7F800000], pattern =>
                Assert.Equal(
                    float.IsFinite(BitConverter.Int32BitsToSingle(pattern)),
                    Scalar.IsFinite(BitConverter.Int32BitsToSingle(pattern))
                )
            )
        );

    [Fact]
    public void InverseAndSolutionMatchDoublePrecision() => ForAll(Masses, mass =>
        {
            (float[] packed, float[] inverse, float[] column) = (PackedMass.Pack(mass.At), new float[10], [0, 1, 0, 0]);
            Assert.True(new LdlFactors().Invert(packed, inverse) && new LdlFactors().Solve(packed, column));
            (Matrix<double> expected, double[][] actual) = (mass.Inverse(), PackedMass.Unpack(inverse));
            for (int i = 0; i < 16; i++)
            {
                Assert.Equal(
                    expected[i / 4, i % 4],
                    actual[i / 4][i % 4],
                    2e-5 * Math.Sqrt(expected[i / 4, i / 4] * expected[i % 4, i % 4])
                );
                Assert.Equal(
                    expected[i / 4, 1],
                    column[i / 4],
                    2e-5 * Math.Sqrt(expected[i / 4, i / 4] * expected[1, 1])
                );
            }
        });

    [Theory]
    [InlineData(0f)]
    [InlineData(-1f)]
    [InlineData(float.NaN)]
    public void AMatrixThatIsNotPositiveIsRefused(float last) =>
        Assert.False(new LdlFactors().Invert([1, 0, 0, 0, 1, 0, 0, 1, 0, last], new float[10]));
}
