using DcrCbf.Control;
using DcrCbf.Dynamics;
using DcrCbf.Simulation;
using DcrCbf.Tests.Support;
using DcrCbf.Tuning;

namespace DcrCbf.Tests.Control;

public class FilterTests
{
    private static readonly float[] Start = [0, 0.2f, -1.6f, -0.9f],
        Zero = new float[4];

    public static TheoryData<string> Variants => ["full-speed", "paper"];

    [Theory]
    [MemberData(nameof(Variants))]
    public void ASafeTorqueIsPassedOn(string example)
    {
        SafetyFilter filter = Examples.With("", example).CreateFilter();
        Assert.True(filter.Reset(Start));
        float[] desired = [filter.Torque[0] + 500, filter.Torque[1] - 500, filter.Torque[2], filter.Torque[3] + 20];
        Assert.Equal(FilterStatus.Optimal, filter.Filter(Start, Zero, desired));
        Assert.All(PerJoint.Indices, i => Assert.Equal(desired[i], filter.Torque[i], 0.1));
    }

    [Theory]
    [MemberData(nameof(Variants))]
    public void BadInputKeepsTheLastTorqueUntilAReset(string example)
    {
        SafetyFilter filter = Examples.With("", example).CreateFilter();
        Assert.Equal(FilterStatus.InvalidInput, filter.Track(Start, Zero, Start, Zero, Zero));
        foreach (float bad in new[] { float.NaN, float.NegativeInfinity, 3e38f })
        {
            for (int place = 0; place < 5; place++)
            {
                Assert.True(filter.Reset(Start));
                float[] held = [.. filter.Torque];
                float[][] inputs = [Start, Zero, Start, Zero, Zero];
                inputs[place] = [0, 0, bad, 0];
                Assert.Equal(
                    FilterStatus.InvalidInput,
                    filter.Track(inputs[0], inputs[1], inputs[2], inputs[3], inputs[4])
                );
                Assert.Equal(FilterStatus.InvalidInput, filter.Track(Start, Zero, Start, Zero, Zero));
                Assert.Equal(held, filter.Torque);
            }
        }
    }

    [Theory]
    [MemberData(nameof(Variants))]
    public void NoFiniteInputGivesATorqueBeyondItsLimit(string example)
    {
        (Scenario scenario, var random, HashSet<FilterStatus> seen) = (Examples.With("", example), new Random(1), []);
        SafetyFilter filter = scenario.CreateFilter();
        float[] Wild() =>
            PerJoint.Of(_ =>
                (float)((random.NextDouble() - 0.5) * Math.Pow(10, random.Next(-1, random.Next(20) == 0 ? 14 : 2)))
            );
        for (int step = 0; step < 50_000; step++)
        {
            _ = step % 5 == 0 && filter.Reset(Start);
            seen.Add(
                step % 2 == 0
                    ? filter.Track(Wild(), Wild(), Wild(), Wild(), Wild())
                    : filter.Filter(Wild(), Wild(), Wild())
            );
            Assert.True(PerJoint.Indices.All(i => Math.Abs(filter.Torque[i]) <= scenario.File.Limits.Effort[i]));
        }

        Assert.Superset(new HashSet<FilterStatus> { FilterStatus.Infeasible, FilterStatus.InvalidInput }, seen);
    }

    [Fact]
    public void AnUnfinishedProgramBrakes()
    {
        SafetyFilter filter = Examples.With("controller.iterations = 1").CreateFilter();
        float[] q = [2.9f, 1f, -0.6f, 0.5f],
            v = [1.3f, 0.6f, 0.9f, 1.5f];
        filter.Reset(q);
        Assert.Equal(FilterStatus.IterationLimit, filter.Track(q, v, [9, 9, 9, 9], Zero, Zero));
        Assert.All(filter.Torque, torque => Assert.True(torque < 0));
    }

    [Fact]
    public void ASettingOutOfRangeIsNamed()
    {
        FilterSettings settings = FilterTuning.Of(Examples.FullSpeed.File).Settings;
        settings.Joints[2].Braking = float.NaN;
        Assert.Contains(
            "Joints[2].Braking",
            Assert
                .Throws<ArgumentException>(() =>
                    SafetyFilter.Create(settings, Examples.FullSpeed.Firmware.CreateModel())
                )
                .Message,
            StringComparison.Ordinal
        );
    }
}
