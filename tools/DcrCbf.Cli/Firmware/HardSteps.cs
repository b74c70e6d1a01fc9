using DcrCbf.Control;
using DcrCbf.Dynamics;
using DcrCbf.Dynamics.Symbolic;
using DcrCbf.Scenarios.Options;
using DcrCbf.Simulation;

namespace DcrCbf.Cli.Firmware;

/// <summary>Control steps for the worst case of the cycle: one that needs no QP iteration, then those that need the most.</summary>
internal sealed class HardSteps
{
    private const int Draws = 100_000,
        Kept = 600;

    public HardSteps(Scenario scenario)
    {
        (SafetyFilter filter, JointLimits limits, Random random) = (
            scenario.CreateFilter(),
            scenario.File.Limits,
            new Random(1)
        );
        float[] zero = new float[4],
            middle = PerJoint.Of(limits.Middle).Narrow();
        float[] Draw(Func<int, double> centre, Func<int, double> size) =>
            PerJoint.Of(i => centre(i) + size(i) * (2 * random.NextDouble() - 1)).Narrow();

        // Overspeed near the limits makes the barriers ask for more than the actuators have.
        (int Iterations, float[] Values) Try(int draw)
        {
            float[] q = Draw(limits.Middle, i => 0.55 * limits.Range(i)),
                v = Draw(_ => 0, i => (1 + draw % 3) * limits.Velocity[i]),
                target = Draw(limits.Middle, limits.Range);
            float[]? torque = draw % 2 == 0 ? null : Draw(_ => 0, i => limits.Effort[i]);
            filter.Solver.Iterations = 0;
            _ =
                !filter.Reset(q) ? default
                : torque is null ? filter.Track(q, v, target, zero, zero)
                : filter.Filter(q, v, torque);
            return (filter.Solver.Iterations, [.. q, .. v, .. torque ?? target, torque is null ? 0 : 1]);
        }

        (int Iterations, float[] Values)[] hardest =
        [
            .. Enumerable.Range(0, Draws).Select(Try).OrderByDescending(step => step.Iterations).Take(Kept),
        ];
        Iterations = [.. hardest.Select(step => step.Iterations)];
        float[] values = [.. middle, .. zero, .. middle, 0, .. hardest.SelectMany(step => step.Values)];
        Literal = $"new float[] {{ {string.Join(", ", values.Select(StraightLineWriter.Literal))} }}";
    }

    /// <summary>Of each step after the first.</summary>
    public int[] Iterations { get; }

    /// <summary>The steps as the harness takes them.</summary>
    public string Literal { get; }
}
