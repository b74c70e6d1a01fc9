using DcrCbf.Control;
using DcrCbf.Control.Laws;
using DcrCbf.Dynamics;
using DcrCbf.Scenarios;
using DcrCbf.Tuning;
using DcrCbf.Tuning.Speeds;

namespace DcrCbf.Verification.Checks;

/// <summary>What a valve's neutral position and the hydraulic lock cover once the filter has let go.</summary>
public sealed class NeutralCheck(ScenarioFile file, SpeedTuning tuning)
{
    private const int SpeedSteps = 50;

    public IEnumerable<Finding> StuckSpool() =>
        Finding.Of(
            "stuck spool",
            Basis.Proven,
            "The valve's report shows it, and the brake-release output shuts it off.",
            [file.Brakes.Fitted ? null : NoLock, file.Commands.Valves.HasSpoolFeedback ? null : NoFeedback],
            Outcome.Warn
        );

    public IEnumerable<Finding> Estimates() =>
        Finding.Of(
            "handover",
            Basis.Estimated,
            "After a lost reading, a dead bus or a dead board, the valves should close with every joint inside its limits.",
            PerJoint.Of(LateStop),
            Outcome.Warn
        );

    private static string NoLock =>
        "A spool that sticks open is noticed, but nothing stops its joint. Wire the brake-release output to a valve that "
        + "shuts off the flow, and state its brakes.close_time.";

    private static string NoFeedback =>
        "A spool that sticks open shows only in its joint's travel, and that joint may be past its limit by then. If the "
        + "valves measure their spools, set drives.spool_feedback = true.";

    private string? LateStop(int i)
    {
        JointSettings joint = tuning.Settings.Joints[i];
        double fastest = joint.SpeedFactor * joint.SpeedLimit;
        double overshoot = Enumerable.Range(0, SpeedSteps + 1).Max(step => Overshoot(i, fastest * step / SpeedSteps));
        if (!file.HasMargin(i) || overshoot <= joint.Margin)
        {
            return null;
        }

        return $"If the node fails while {file.QuotedName(i)} nears {file.Obstacle}, its valve may close too late. "
            + "Shorten drives.watchdog; 'dcrcbf check --strict' tries such faults, and finds settings that cover them.";
    }

    /// <summary>How far past its boundary a joint stops that is on the braking curve when its commands end.</summary>
    private double Overshoot(int i, double speed)
    {
        JointPlan plan = tuning.Plans[i];
        double distance = new BrakingCurve(tuning.Settings.Joints[i]).DistanceFor((float)speed);
        double travel = speed * (file.Drives.Watchdog + file.Period) + speed * speed / (2 * plan.HardestBraking);
        return travel + plan.Give - distance;
    }
}
