using DcrCbf.Compiler;
using DcrCbf.Compiler.Specialising;
using DcrCbf.Control;
using DcrCbf.Control.Laws;
using DcrCbf.Control.Numerics;
using DcrCbf.Control.Qp;
using DcrCbf.Dynamics;
using DcrCbf.Scenarios.Options;
using DcrCbf.Simulation;
using DcrCbf.Tests.Support;

namespace DcrCbf.Tests.Specialising;

public class SpecialisedFilterTests
{
    /// <summary>
    /// The readings are random, and so reach the overspeed, the boundaries and the QP that a good run avoids.
    /// </summary>
    [Theory]
    [Trait(Category.Name, Category.Slow)]
    [InlineData("full-speed", "")]
    [InlineData("full-speed", "run.latency = 0")]
    [InlineData("full-speed", "run.latency = 0.025")]
    [InlineData("full-speed", "run.latency = 0.15")]
    [InlineData("full-speed", "controller.method = 'robust'")]
    [InlineData("telehandler", "")]
    [InlineData("paper", "")]
    [InlineData("paper", "controller.method = 'robust'")]
    public void ItGivesTheBitsOfThePlainFilter(string example, string changes)
    {
        Scenario scenario = Examples.With(changes, example);
        JointLimits limits = scenario.File.Limits;
        ControlLaw law = LawFactory.Create(scenario.Firmware.FilterSettings, scenario.Firmware.CreateModel());
        var plain = new PlainFilter(law);
        SafetyFilter fast = scenario.CreateFilter();
        var random = new Random(3);
        HashSet<FilterStatus> seen = [];
        for (int run = 0; run < 100; run++)
        {
            float[] start = Draw(limits.Middle, i => 0.55 * limits.Range(i));
            float[] target = Draw(limits.Middle, limits.Range);
            Assert.True(plain.Reset(start) && fast.Reset(start));
            for (int step = 0; step < 80; step++)
            {
                float[] position = Draw(i => law.Expected[i].Position, _ => 1e-3);
                float[] velocity = Draw(i => law.Expected[i].Velocity, i => run % 4 * 0.05 * limits.Velocity[i]);
                float[] rate = Draw(_ => 0, i => limits.Velocity[i]);
                float[] torque = Draw(_ => 0, i => limits.Effort[i]);
                FilterStatus Step(SafetyFilter filter)
                {
                    filter.Rebase(step % 4, step % 20 == 19 ? 1e-4f : 0f);
                    return run % 3 == 0
                        ? filter.Filter(position, velocity, torque)
                        : filter.Track(position, velocity, target, rate, rate);
                }

                FilterStatus status = Step(plain);
                Assert.Equal(status, Step(fast));
                Assert.Equal(plain.Torque, fast.Torque);
                Assert.Equal(plain.DisturbanceEstimate, fast.DisturbanceEstimate);
                seen.Add(status);
            }
        }

        Assert.Superset(new HashSet<FilterStatus> { FilterStatus.Optimal, FilterStatus.Infeasible }, seen);

        float[] Draw(Func<int, double> centre, Func<int, double> size) =>
            PerJoint.Of(i => centre(i) + size(i) * (2 * random.NextDouble() - 1)).Narrow();
    }

    [Fact]
    public void ItRefusesSettingsThatWereChangedAfterwards()
    {
        var firmware = new CompiledFirmware(Examples.FullSpeed.File, Examples.FullSpeed.Tuning);
        firmware.CreateFilter(firmware.CreateModel());
        firmware.FilterSettings.Joints[3].Braking *= 0.5f;
        var refusal = Assert.Throws<ArgumentException>(() => firmware.CreateFilter(firmware.CreateModel()));
        Assert.Contains("generate it again", refusal.Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(5, Profile.Guarded)]
    [InlineData(40, Profile.Guarded)]
    [InlineData(40, Profile.Paper)]
    public void TheSolverOfTheSimulationsGivesTheBitsOfThePlainOne(int iterations, Profile profile)
    {
        IQpSolver[] solvers =
        [
            LawFactory.CreateSolver(iterations, profile),
            new SpecialisedSolver(iterations, profile),
        ];
        var random = new Random(iterations);
        HashSet<FilterStatus> seen = [];
        for (int program = 0; program < 20_000; program++)
        {
            float[] matrix = Draw(Symmetric.Length, 1);
            float[] target = Draw(PerJoint.Indices.Length, 3);
            float[] centre = Draw(ConstraintSet.Count, 1);
            float[] lower = [.. centre.Zip(Draw(ConstraintSet.Count, 1), (middle, width) => middle - width - 0.9f)];
            float[] upper = [.. centre.Select(middle => middle + 0.1f)];
            var results = Array.ConvertAll(solvers, solver =>
            {
                float[] solution = Vector.Create();
                FilterStatus status = solver.Solve(matrix, target, lower, upper, solution);
                return (
                    Status: status,
                    Iterations: solver.Iterations(),
                    Bits: string.Join(' ', solution.Select(BitConverter.SingleToInt32Bits))
                );
            });
            Assert.Equal(results[0], results[1]);
            seen.Add(results[0].Status);
        }

        Assert.Superset(new HashSet<FilterStatus> { FilterStatus.Optimal, FilterStatus.Infeasible }, seen);

        float[] Draw(int count, float size) =>
            [.. Enumerable.Range(0, count).Select(_ => size * (2 * random.NextSingle() - 1))];
    }
}
