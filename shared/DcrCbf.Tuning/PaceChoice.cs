using DcrCbf.Dynamics;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Options;
using DcrCbf.Tuning.Loops;
using DcrCbf.Tuning.Surveying;

namespace DcrCbf.Tuning;

/// <summary>
/// Slows the arm until the motion itself throws no joint far: first the run-up, and only then the speeds.
/// </summary>
internal sealed class PaceChoice(ScenarioFile scenario, TuningBasis basis, JointLoop[] loops)
{
    private const int MostTrials = 8;

    /// <summary>Of its range: how far past its boundary a joint may get in the rehearsal.</summary>
    private const double MostTravel = 0.045;

    /// <summary>
    /// Of its limit: what a joint's speed may come to. Setting its barrier back takes away what is then too much.
    /// </summary>
    private const double MostSpeed = 1.22;

    /// <summary>The straying of a speed counts this many times toward that.</summary>
    private const double StrayingWeight = 2.3;

    /// <summary>A slower pace has to bring the strain below this share of what it was.</summary>
    private const double WorthwhileRelief = 0.92;

    /// <summary>A strain beyond this is that of a loop out of control, which one step need not relieve.</summary>
    private const double WildStrain = 3;

    private readonly JointLimits limits = scenario.Limits;

    public Candidate Choose()
    {
        if (scenario.Controller is { Speed: not null, Acceleration: not null })
        {
            return new Candidate(scenario, basis, basis.Briskest, loops, knownRuns: [], basis.HasLightPoses);
        }

        var chosen = new Candidate(scenario, basis, basis.Briskest, loops, knownRuns: [], thorough: false);
        for (int trial = 1; trial < MostTrials && NextPace(chosen) is { } pace; trial++)
        {
            // A quick rehearsal shows well enough that a pace is too brisk, but not that it will do.
            bool again = pace == chosen.Plan.Pace;
            MotionPlan plan = again ? chosen.Plan : new MotionPlan(scenario, basis.Survey, pace);
            var next = new Candidate(scenario, basis, plan, loops, chosen.WorstRuns, again || chosen.Thorough);
            if (!again && IsFutile(chosen, next))
            {
                break;
            }

            chosen = next;
        }

        return chosen.Thorough || !basis.HasLightPoses
            ? chosen
            : new Candidate(scenario, basis, chosen.Plan, loops, chosen.WorstRuns, thorough: true);
    }

    /// <summary>What a load does as it is picked up, for one, does not depend on the pace.</summary>
    private bool IsFutile(Candidate before, Candidate after) =>
        before.Plan.Pace.SpeedShare < 1
        && Strain(after) > Math.Max(WorthwhileRelief * Strain(before), 1)
        && Strain(after) < WildStrain
        && Strain(before) < WildStrain;

    /// <summary>Null if the candidate will do; its own pace if it needs a thorough rehearsal.</summary>
    private Pace? NextPace(Candidate candidate)
    {
        Pace pace = candidate.Plan.Pace;
        double strain = Strain(candidate);
        if (pace == Pace.Briskest && strain > 0.7)
        {
            return Pace.Smooth;
        }

        if (strain > 1 && pace.SpeedShare > Pace.LeastSpeedShare)
        {
            // The straying falls with about the square of the speed, and the room for it grows.
            return Pace.Slowed(pace.SpeedShare * Math.Clamp(Math.Pow(strain, -0.3), 0.55, 0.93));
        }

        return basis.HasLightPoses && !candidate.Thorough ? pace : null;
    }

    /// <summary>Up to 1 the pace will do.</summary>
    private double Strain(Candidate candidate) =>
        PerJoint.Indices.Max(i =>
        {
            double speedRoom = MostSpeed * limits.Velocity[i] - Math.Min(candidate.Plan.Speed[i], limits.Velocity[i]);
            return Math.Max(
                candidate.Rehearsed[i].Position / (MostTravel * limits.Range(i)),
                StrayingWeight * candidate.Rehearsed[i].Speed / speedRoom
            );
        });
}
