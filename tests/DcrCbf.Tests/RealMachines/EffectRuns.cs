using DcrCbf.Control;
using DcrCbf.Dynamics;
using DcrCbf.Physics;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Options;
using DcrCbf.Simulation;
using DcrCbf.Simulation.Running;
using DcrCbf.Verification.Campaigns;

namespace DcrCbf.Tests.RealMachines;

/// <summary>
/// Campaign runs with one effect at its full size, through the node and through the library's filter.
/// </summary>
internal sealed class EffectRuns
{
    private const int Seed = 7;

    private readonly JointLimits limits;

    public EffectRuns(RealArm arm, Effect effect, int count)
    {
        Scenario = arm.Scenario(effect.Stated(arm));
        limits = Scenario.File.Limits;
        RunSetup[] runs = [.. Enumerable.Range(0, count).Select(index => Draw(arm, effect, index))];
        Outcome[] outcomes = [.. runs.AsParallel().Select(ThroughNode), .. runs.AsParallel().Select(ThroughLibrary)];
        Failures = outcomes.Count(outcome => outcome.Stopped || PerJoint.Indices.Any(i => Clearance(outcome, i) < 0));
        MarginUse = PerJoint.Indices.Max(i =>
            1 - outcomes.Min(outcome => Clearance(outcome, i)) / Scenario.Tuning.Settings.Joints[i].Margin
        );
        SpeedShare = PerJoint.Indices.Max(i =>
            outcomes.Max(outcome => outcome.Extremes.Fastest[i]) / limits.Velocity[i]
        );
        Chatter = outcomes.Max(outcome => outcome.Chatter);
    }

    public Scenario Scenario { get; }

    /// <summary>Runs that crossed a limit, raised a fault or blew up.</summary>
    public int Failures { get; }

    public double MarginUse { get; }

    public double SpeedShare { get; }

    /// <summary>
    /// The torque's mean change in a period as a share of the effort, for the worst joint of the worst run.
    /// </summary>
    public double Chatter { get; }

    /// <summary>The share of its range that a joint keeps from its limits.</summary>
    public double MarginShare => PerJoint.Indices.Max(i => Scenario.Tuning.Settings.Joints[i].Margin / limits.Range(i));

    private double Clearance(Outcome outcome, int i) =>
        Math.Min(limits.Clearance(i, outcome.Extremes.Lowest[i]), limits.Clearance(i, outcome.Extremes.Highest[i]));

    private RunSetup Draw(RealArm arm, Effect effect, int index)
    {
        RunSetup run = RunDraw.Ordinary(Scenario, Seed, index, withFault: false).Run;
        Random random = Draws.Of(Seed + 1, index);
        double[] payloadTimes = [.. Enumerable.Range(0, 4).Select(_ => random.Uniform(0, run.Duration)).Order()];
        PlantSetup plant = run.Plant with
        {
            Errors = effect.Change(arm, run.Plant.Errors, index),
            PayloadTimes = payloadTimes,
        };
        return run with { Plant = plant };
    }

    private Outcome ThroughNode(RunSetup run)
    {
        RunResult result = new Rig(Scenario, run, keepTrace: false).Run();
        return new Outcome(result.Extremes, Stopped: result.Fault is not null || result.Diverged, Chatter: 0);
    }

    private Outcome ThroughLibrary(RunSetup run)
    {
        SafetyFilter filter = Scenario.CreateFilter();
        var loop = new FilterLoop(Scenario.File, run, filter);
        double[] changes = PerJoint.Zeros();
        float[] before = new float[PerJoint.Count];
        while (!loop.Finished)
        {
            filter.Torque.CopyTo(before, 0);
            loop.Step();
            for (int i = 0; i < PerJoint.Count; i++)
            {
                changes[i] += Math.Abs(filter.Torque[i] - before[i]) / limits.Effort[i];
            }
        }

        return new Outcome(loop.Plant.Extremes, loop.Failed, changes.Max() * Scenario.File.Period / run.Duration);
    }

    private sealed record Outcome(Extremes Extremes, bool Stopped, double Chatter);
}
