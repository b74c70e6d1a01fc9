using DcrCbf.Control;
using DcrCbf.Dynamics;
using DcrCbf.IO;
using DcrCbf.Scenarios;
using DcrCbf.Simulation;
using DcrCbf.Tuning;
using DcrCbf.Tuning.Surveying;

namespace DcrCbf.Verification.Checks;

/// <summary>
/// What the brakes and the drives' own stop cover once the filter has let go, by a quick estimate. docs/faults.md
/// has the model.
/// </summary>
public sealed class HandoverCheck
{
    private const int SpeedSteps = 200;
    private const string TryIt = "'dcrcbf check --strict' tries such faults, and finds settings that cover them.";

    private readonly ScenarioFile file;
    private readonly FilterTuning tuning;
    private readonly double[] disturbance;

    /// <summary>The least of each brake's torque that gravity and the disturbance leave.</summary>
    private readonly double[] surplus;

    /// <summary>The least deceleration on the brake.</summary>
    private readonly double[] deceleration;

    /// <summary>The largest acceleration without any torque.</summary>
    private readonly double[] fall;

    public HandoverCheck(Scenario scenario)
    {
        file = scenario.File;
        tuning = scenario.Tuning;
        disturbance = PerJoint.Of(file.Envelope.Disturbance.Total);
        surplus = tuning.Basis.Survey.Least(SurplusAt);
        deceleration = tuning.Basis.Survey.Least(DecelerationAt);
        fall = tuning.Basis.Survey.Most(FallAt);
        CoveredSpeed = PerJoint.Of(CoveredSpeedOf);
    }

    /// <summary>
    /// The speed up to which each joint's drive may drop out without throwing another past its limit.
    /// </summary>
    public double[] CoveredSpeed { get; }

    /// <summary>
    /// From a drive's failure until the other brakes hold: two cycles to see it, and the closing time.
    /// </summary>
    private double Window => 2 * file.Period + file.Brakes.CloseTime;

    private JointSettings[] Joints => tuning.Settings.Joints;

    public IEnumerable<Finding> Brakes() =>
        Finding.Of(
            "brakes",
            Basis.Sampled,
            "They hold the arm against gravity and the disturbance.",
            PerJoint.Of(WeakBrake)
        );

    public IEnumerable<Finding> Estimates() =>
        [
            .. Finding.Of(
                "handover",
                Basis.Estimated,
                "After a lost reading, a dead bus or a dead board, the brakes should stop every joint inside its limits.",
                PerJoint.Of(LateStop),
                Outcome.Warn
            ),
            .. Finding.Of(
                "drive failure",
                Basis.Estimated,
                "No drive that drops out should throw another joint past its limit.",
                [DriveFailure()],
                Outcome.Warn
            ),
        ];

    private static IEnumerable<int> Others(int joint) => PerJoint.Indices.Where(other => other != joint);

    /// <summary>How far from its boundary the barrier lets a joint run at this speed.</summary>
    private static double DistanceOnCurve(JointSettings joint, double speed)
    {
        if (speed * joint.Lambda1 <= joint.Braking)
        {
            return speed / joint.Lambda1;
        }

        return (speed * speed + Math.Pow(joint.Braking / joint.Lambda1, 2)) / (2 * joint.Braking);
    }

    private double SurplusAt(SurveyPoint point, int i) => file.Brakes.Torque[i] - point.Weight(i) - disturbance[i];

    /// <summary>Where the coupling can take all, a sliver stands in, so that there is a figure.</summary>
    private double DecelerationAt(SurveyPoint point, int i)
    {
        BrakingPlan torques = (tuning as TorqueTuning)?.Chosen.Plan.Torques ?? tuning.Basis.Briskest.Torques;
        double coupling = torques.Spare[i] - torques.LeftForBraking[i];
        double sliver = 0.03 * Math.Abs(SurplusAt(point, i)) + 1e-12;
        return Math.Max(SurplusAt(point, i) - coupling, sliver) / point.Mass.Diagonal(i);
    }

    private double FallAt(SurveyPoint point, int i)
    {
        double fromGravity = PerJoint.Indices.Sum(k => point.InverseMass.Entry(i, k) * point.Gravity[k]);
        return Math.Abs(fromGravity) + point.InverseMass.Reach(i, disturbance);
    }

    private double CoveredSpeedOf(int failing) =>
        Others(failing)
            .Where(file.HasMargin)
            .Select(thrown => ToleratedSpeed(thrown) / Kick(thrown, failing))
            .Append(file.Limits.Velocity[failing])
            .Min();

    private string? WeakBrake(int i)
    {
        if (surplus[i] > 0)
        {
            return null;
        }

        return $"The brake of {file.QuotedName(i)} cannot hold the arm, which would fall after a fault. "
            + $"It needs brakes.torque = {Finding.AtLeast(file.Brakes.Torque[i] - surplus[i])} or more.";
    }

    private string? LateStop(int i)
    {
        JointSettings joint = Joints[i];
        double[] speeds =
        [
            .. Enumerable.Range(0, SpeedSteps + 1).Select(step => step * (double)joint.SpeedLimit / SpeedSteps),
        ];
        double[] uncovered = [.. speeds.Where(speed => Overshoot(i, speed) > joint.Margin)];
        if (!file.HasMargin(i) || surplus[i] <= 0 || uncovered.Length == 0)
        {
            return null;
        }

        return $"If the node fails while {file.QuotedName(i)} nears {file.Obstacle} "
            + $"at {uncovered[0].Show(2)} to {ShowSpeed(i, uncovered[^1])}, its brake may stop it too late. {TryIt}";
    }

    /// <summary>
    /// How far past its boundary a joint stops that is on the barrier's curve when the node fails. It goes on with the
    /// last torque until the drives stop, then without torque, then on the brake.
    /// </summary>
    private double Overshoot(int i, double speed)
    {
        JointSettings joint = Joints[i];
        double blindTime = Math.Max(file.Drives.Watchdog + file.Period, 3 * file.Period);
        double pushedTime = Math.Max(0, blindTime - 1 / joint.Lambda2);
        double mostGain = Math.Min(joint.AccelerationLimit * pushedTime, speed);
        double gained = Math.Clamp(joint.SpeedLimit - speed, 0, mostGain);
        double blindTravel = speed * blindTime + 0.5 * gained * pushedTime;

        double speedAtBrake = speed + gained + fall[i] * file.Brakes.CloseTime;
        double fallingTravel = 0.5 * (speed + gained + speedAtBrake) * file.Brakes.CloseTime;

        return blindTravel + fallingTravel + BrakingTravel(i, speedAtBrake) - DistanceOnCurve(joint, speed);
    }

    private string? DriveFailure()
    {
        int[] exposed = [.. PerJoint.Indices.Where(i => (float)CoveredSpeed[i] < Joints[i].SpeedLimit)];
        if (exposed.Length == 0 || surplus.Min() <= 0)
        {
            return null;
        }

        IEnumerable<string> risks = exposed.Select(i => $"{file.QuotedName(i)} above {ShowSpeed(i, CoveredSpeed[i])}");
        return "A drive that trips or reboots slams its own brake, which may throw a joint that stands at its margin "
            + $"past {(file.Site.HasWalls ? file.Obstacle : "the limit")}: {string.Join(", ", risks)}. {TryIt}";
    }

    /// <summary>The speed that one joint gains for each unit that an impulse takes from another.</summary>
    private double Kick(int thrown, int failing) =>
        tuning.Basis.Survey.Points.Max(point =>
            Math.Abs(point.InverseMass.Entry(thrown, failing)) / point.InverseMass.Diagonal(failing)
        ) + 1e-12;

    private double BrakingTravel(int i, double speed) => speed * speed / (2 * deceleration[i]);

    /// <summary>The speed from which a joint, after the window, stops just within its margin.</summary>
    private double ToleratedSpeed(int i) =>
        deceleration[i] * (Math.Sqrt(Window * Window + 2 * Joints[i].Margin / deceleration[i]) - Window);

    private string ShowSpeed(int i, double speed) => $"{speed.Show(2)} {file.Arm.Joints[i].PositionUnit()}/s";
}
