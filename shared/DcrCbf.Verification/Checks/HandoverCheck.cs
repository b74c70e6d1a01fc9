using DcrCbf.Control;
using DcrCbf.Dynamics;
using DcrCbf.IO;
using DcrCbf.Scenarios;
using DcrCbf.Simulation;
using DcrCbf.Tuning;

namespace DcrCbf.Verification.Checks;

/// <summary>What the brakes and the drives' own stop cover once the filter has let go. docs/faults.md has the model.</summary>
public sealed class HandoverCheck
{
    private const int SpeedSteps = 200;

    private readonly ScenarioFile file;
    private readonly FilterTuning tuning;

    /// <summary>The brake's torque less gravity and the disturbance; the deceleration from it; the acceleration without any torque.</summary>
    private readonly double[] surplus,
        deceleration,
        fall;

    public HandoverCheck(Scenario scenario)
    {
        (file, tuning) = (scenario.File, scenario.Tuning);
        double[] disturbance = PerJoint.Of(file.Envelope.Disturbance.Total);
        double Surplus(SurveyPoint point, int i) => file.Brakes.Torque[i] - Math.Abs(point.Gravity[i]) - disturbance[i];
        surplus = tuning.Survey.Least(Surplus);
        deceleration = tuning.Survey.Least(
            (point, i) =>
                Math.Max(
                    Surplus(point, i) - (tuning.Plan.Spare[i] - tuning.Plan.LeftForBraking[i]),
                    0.03 * Math.Abs(Surplus(point, i)) + 1e-12
                ) / point.Mass[5 * i]
        );
        fall = tuning.Survey.Most(
            (point, i) =>
                Math.Abs(PerJoint.Indices.Sum(k => point.Inverse[4 * i + k] * point.Gravity[k]))
                + WorkspaceSurvey.Reach(point.Inverse, i, disturbance)
        );
        CoveredSpeed = PerJoint.Of(k =>
            PerJoint
                .Indices.Where(j => j != k && !file.Limits.IsEndless(j))
                .Select(j => Tolerated(j) / Kick(j, k))
                .Append(file.Limits.Velocity[k])
                .Min()
        );
    }

    /// <summary>The speed up to which each joint's drive may drop out without throwing another joint past its limit.</summary>
    public double[] CoveredSpeed { get; }

    /// <summary>From a drive's failure until the other brakes hold: two cycles to see it, and the closing time.</summary>
    private double Window => 2 * file.Period + file.Brakes.CloseTime;

    public IEnumerable<Finding> Findings() =>
        [
            .. Finding.Of(
                "brakes",
                Basis.Sampled,
                "They hold the arm against gravity and the disturbance.",
                PerJoint.Of(i =>
                    surplus[i] > 0
                        ? null
                        : $"The brake of {Name(i)} cannot hold the arm, which would fall after a fault. It needs brakes.torque = {Finding.AtLeast(file.Brakes.Torque[i] - surplus[i])} or more."
                )
            ),
            .. Finding.Of(
                "handover",
                Basis.Estimated,
                "After a lost reading, a dead bus or a dead board, the brakes stop every joint inside its limits.",
                PerJoint.Of(Handover),
                Outcome.Warn
            ),
            .. Finding.Of(
                "drive failure",
                Basis.Estimated,
                "No drive that drops out throws another joint past its limit.",
                [DriveFailure()],
                Outcome.Warn
            ),
        ];

    private string Name(int joint) => $"'{file.Arm.Joints[joint].Name}'";

    private string? Handover(int i)
    {
        JointSettings joint = tuning.Settings.Joints[i];
        double blind = Math.Max(file.Drives.Watchdog + file.Period, 3 * file.Period),
            close = file.Brakes.CloseTime;

        // From the barrier's curve: on with the last torque until the drives stop, then without torque, then on the brake.
        double Beyond(double speed)
        {
            double room =
                speed * joint.Lambda1 <= joint.Braking
                    ? speed / joint.Lambda1
                    : (speed * speed + Math.Pow(joint.Braking / joint.Lambda1, 2)) / (2 * joint.Braking);
            double pushed = Math.Max(0, blind - 1 / joint.Lambda2),
                gained = Math.Clamp(joint.SpeedLimit - speed, 0, Math.Min(joint.AccelerationLimit * pushed, speed));
            double last = speed + gained + fall[i] * close;
            return speed * blind
                + 0.5 * gained * pushed
                + 0.5 * (speed + gained + last) * close
                + last * last / (2 * deceleration[i])
                - room;
        }

        double[] speeds =
        [
            .. Enumerable.Range(0, SpeedSteps + 1).Select(step => step * (double)joint.SpeedLimit / SpeedSteps),
        ];
        return
            joint.Continuous
            || surplus[i] <= 0
            || speeds.Where(speed => Beyond(speed) > joint.Margin).ToArray() is not [var first, ..] uncovered
            ? null
            : $"If the node fails while {Name(i)} nears a limit at {first.Show(2)} to {uncovered[^1].Show(2)} {file.Arm.Joints[i].PositionUnit()}/s, its brake may stop it too late. "
                + $"Set its controller.margin = {Finding.AtLeast(speeds.Max(Beyond))}, or shorten drives.watchdog and brakes.close_time.";
    }

    private string? DriveFailure()
    {
        int[] exposed = [.. PerJoint.Indices.Where(k => (float)CoveredSpeed[k] < tuning.Settings.Joints[k].SpeedLimit)];
        double[] margins = PerJoint.Of(j =>
            file.Limits.IsEndless(j)
                ? 0
                : Math.Max(
                    tuning.Settings.Joints[j].Margin,
                    1.011
                        * PerJoint
                            .Indices.Where(k => k != j)
                            .Max(k => Travel(j, Kick(j, k) * tuning.Settings.Joints[k].SpeedLimit))
                )
        );
        return exposed.Length == 0 || surplus.Min() <= 0
            ? null
            : $"A drive that trips or reboots slams its own brake, which can throw a joint that stands at its margin past the limit: {string.Join(", ", exposed.Select(k => $"{Name(k)} above {CoveredSpeed[k].Show(2)} {file.Arm.Joints[k].PositionUnit()}/s"))}. "
                + $"Set controller.margin = {margins.Show()}, or controller.speed = {CoveredSpeed.Select(speed => 0.989 * speed).Show()}.";
    }

    /// <summary>The speed that joint j gains for each unit that an impulse takes from joint k.</summary>
    private double Kick(int j, int k) =>
        tuning.Survey.Points.Max(point => Math.Abs(point.Inverse[4 * j + k]) / point.Inverse[5 * k]) + 1e-12;

    private double Travel(int j, double speed) => speed * Window + speed * speed / (2 * deceleration[j]);

    /// <summary>The speed whose travel is the margin.</summary>
    private double Tolerated(int j) =>
        deceleration[j]
        * (Math.Sqrt(Window * Window + 2 * tuning.Settings.Joints[j].Margin / deceleration[j]) - Window);
}
