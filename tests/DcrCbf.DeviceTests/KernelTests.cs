using DcrCbf.Control;
using DcrCbf.Control.Guarded;
using DcrCbf.Control.Laws;
using DcrCbf.Control.Numerics;
using DcrCbf.Control.Qp;
using nanoFramework.TestFramework;

namespace DcrCbf.DeviceTests;

/// <summary>
/// The kernel, the observers and the QP against answers worked out by hand. The launcher calls tests without an
/// instance.
/// </summary>
[TestClass]
public class KernelTests
{
    [TestMethod]
    public void SineCosineAndRoot()
    {
        Scalar.SinCos(1f, out float sine, out float cosine);
        Near(0.84147098f, sine);
        Near(0.54030231f, cosine);
        Scalar.SinCos(-40f, out sine, out cosine);
        Near(-0.74511316f, sine);
        Near(-0.66693806f, cosine);
        Near(1.41421356f, Scalar.Sqrt(2f));
    }

    [TestMethod]
    public void InverseOfASecondDifferenceMatrix()
    {
        float[] inverse = new float[10],
            expected =  { 0.8f, 0.6f, 0.4f, 0.2f, 1.2f, 0.8f, 0.4f, 1.2f, 0.6f, 0.8f };
        Assert.IsTrue(new LdlFactors().Invert(new float[] { 2, -1, 0, 0, 2, -1, 0, 2, -1, 2 }, inverse));
        for (int i = 0; i < 10; i++)
        {
            Near(expected[i], inverse[i]);
        }
    }

    [TestMethod]
    public void DeadbeatObserverFindsAnAccelerationInOneStep()
    {
        var delay = new Delay(new FilterSettings { Period = 0.125f, Latency = 0.125f });
        var joint = new JointSettings { ObserverPole = 0f };
        var observer = new VelocityObserver(joint, delay, usesOwnVelocity: false, new JointState());
        var predictor = new Predictor(delay);
        observer.Correct(1f, 0.25f);
        predictor.Advance(observer.Present, observer.Correction);
        Near(2f, observer.Correction);
        Near(0.5f, predictor.Predicted.Velocity);
        Near(1.078125f, predictor.MidPosition);
    }

    [TestMethod]
    public void QpProjectsOntoACoupledRow()
    {
        // The nearest point to (3, 1) with 2·x₀ + x₁ ≤ 2 is (1, 0).
        float[] x = new float[4];
        Assert.IsTrue(Solve(new float[] { 3, 1, 0, 0 }, -9f, 2f, x) == FilterStatus.Optimal);
        Near(1f, x[0]);
        Near(0f, x[1]);
    }

    [TestMethod]
    public void InfeasibleQpSaturatesTowardTheBarrier()
    {
        float[] x = new float[4];
        Assert.IsTrue(Solve(new float[4], 20f, 30f, x) == FilterStatus.Infeasible);
        Near(5f, x[0]);
        Near(5f, x[1]);
    }

    [TestMethod]
    public void QpRefusesWhatIsNoNumber()
    {
        float[] x = new float[4];
        Assert.IsTrue(Solve(new float[] { float.NaN, 0, 0, 0 }, -1f, 1f, x) == FilterStatus.InvalidInput);
        Assert.IsTrue(Solve(new float[4], float.NaN, 1f, x) == FilterStatus.InvalidInput);
        Assert.IsFalse(new LdlFactors().Invert(new float[10], new float[10]));
        Assert.IsFalse(new LdlFactors().Invert(new float[] { 1, 0, 0, 0, 1, 0, 0, 1, 0, float.NaN }, new float[10]));
        Assert.IsFalse(Scalar.IsBetween(float.NaN, -1f, 1f));
    }

    [TestMethod]
    public void RoundingClampsBeforeItConverts() => Assert.AreEqual(32767, Scalar.Round(3e9f, 32767f));

    private static FilterStatus Solve(float[] target, float rowLeast, float rowMost, float[] x) =>
        new ActiveSetSolver(40, true).Solve(
            new float[] { 2, 1, 0, 0, 2, 0, 0, 1, 0, 1 },
            target,
            new float[] { -5, -5, -5, -5, rowLeast, -99, -99, -99 },
            new float[] { 5, 5, 5, 5, rowMost, 99, 99, 99 },
            x
        );

    private static void Near(float expected, float actual) =>
        Assert.IsTrue(
            Scalar.IsFinite(actual) && Scalar.Abs(actual - expected) < 1e-6f,
            "Expected " + expected + " and got " + actual
        );
}
