using DcrCbf.Compiler;
using DcrCbf.Control;
using DcrCbf.Control.Laws;
using DcrCbf.Control.Paper;
using DcrCbf.Dynamics;
using DcrCbf.Tests.Support;

namespace DcrCbf.Tests.Control;

public class PositionObserverTests
{
    /// <summary>
    /// The readings are exact in float32 at both places, so any difference is the observer's own rounding.
    /// </summary>
    [Fact]
    public void TheEstimateIsAsGoodFarFromZeroAsNearIt()
    {
        FilterSettings settings = Examples.With("", "paper").Firmware.FilterSettings;
        float[] identity = PackedMass.Pack((row, column) => row == column ? 1 : 0),
            zero = new float[4],
            estimate = new float[4],
            offset = [0, 1, 2, -3];
        JointState[] expected = PerJoint.Of(i => new JointState { Position = offset[i] });
        var observer = new PositionObserver(settings, expected, estimate);

        for (int step = 0; step < 400; step++)
        {
            // From rest, under an unknown acceleration of 0.01 rad/s².
            float moved = MathF.Round(0.005f * MathF.Pow(step * settings.Period, 2) * (1 << 21)) / (1 << 21);
            observer.Correct(PerJoint.Of(i => offset[i] + moved), identity);
            observer.Advance(identity, zero, zero);
            Assert.All(estimate, value => Assert.Equal(estimate[0], value, 1e-6));
        }

        Assert.Equal(0.01, estimate[0], 1e-3);
    }
}
