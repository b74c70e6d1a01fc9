using DcrCbf.Compiler.Firmware;
using DcrCbf.Control;
using DcrCbf.Dynamics;
using DcrCbf.Scenarios.Options;
using DcrCbf.Simulation;
using DcrCbf.Tests.Support;

namespace DcrCbf.Tests.Control;

public class UnrolledLawTests
{
    /// <summary>The readings are random, and so reach the overspeed, the boundaries and the QP that a good run avoids.</summary>
    [Theory]
    [InlineData("full-speed", "")]
    [InlineData("full-speed", "run.latency = 0")]
    [InlineData("full-speed", "run.latency = 0.025")]
    [InlineData("full-speed", "controller.method = 'robust'")]
    [InlineData("telehandler", "")]
    public void ItGivesTheBitsOfTheLawThatItWasCopiedFrom(string example, string changes)
    {
        Scenario scenario = Examples.With(changes, example);
        (JointLimits limits, var random, HashSet<FilterStatus> seen) = (scenario.File.Limits, new Random(3), []);
        SafetyFilter[] filters =
        [
            scenario.CreateFilter(),
            SafetyFilter.Create(scenario.Firmware.FilterSettings, scenario.Firmware.CreateModel()),
        ];
        float[] Draw(Func<int, double> centre, Func<int, double> size) =>
            PerJoint.Of(i => centre(i) + size(i) * (2 * random.NextDouble() - 1)).Narrow();
        for (int run = 0; run < 100; run++)
        {
            float[] q = Draw(limits.Middle, i => 0.55 * limits.Range(i)),
                v = new float[4],
                target = Draw(limits.Middle, limits.Range);
            Assert.All(filters, filter => Assert.True(filter.Reset(q)));
            for (int step = 0; step < 80; step++)
            {
                (q, v) = (
                    Draw(i => filters[0].Expected[i].Position, _ => 1e-3),
                    Draw(i => filters[0].Expected[i].Velocity, i => run % 4 * 0.05 * limits.Velocity[i])
                );
                (float[] rate, float[] torque) = (
                    Draw(_ => 0, i => limits.Velocity[i]),
                    Draw(_ => 0, i => limits.Effort[i])
                );
                FilterStatus[] status =
                [
                    .. filters.Select(filter =>
                        run % 3 == 0 ? filter.Filter(q, v, torque) : filter.Track(q, v, target, rate, rate)
                    ),
                ];
                Assert.Equal((status[1], filters[1].ActiveBarriers()), (status[0], filters[0].ActiveBarriers()));
                Assert.Equal(filters[1].Torque, filters[0].Torque);
                Assert.Equal(
                    filters[1].Expected.Select(joint => (joint.Position, joint.Velocity)),
                    filters[0].Expected.Select(joint => (joint.Position, joint.Velocity))
                );
                seen.Add(status[0]);
            }
        }

        Assert.Superset(new HashSet<FilterStatus> { FilterStatus.Optimal, FilterStatus.Infeasible }, seen);
    }

    [Fact]
    public void ItRefusesSettingsThatWereChangedAfterwards()
    {
        var firmware = new CompiledFirmware(Examples.FullSpeed.Firmware.Sources);
        firmware.FilterSettings.Joints[3].Braking *= 0.5f;
        Assert.Contains(
            "generate it again",
            Assert.Throws<ArgumentException>(() => firmware.CreateFilter(firmware.CreateModel())).Message,
            StringComparison.Ordinal
        );
    }
}
